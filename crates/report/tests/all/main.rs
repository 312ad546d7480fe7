//! Tests of the plots, the page and the output folder.

mod folder;
mod pages;
mod plots;
