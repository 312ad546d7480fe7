//! Text, plots and HTML from an audit's data.
