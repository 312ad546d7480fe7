//! The augmented graph of a run, its matrices and their products.
