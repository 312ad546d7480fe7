//! The largest inputs that are accepted. Each is far above real use, and is there so that a wrong
//! file is refused before it fills the memory.

/// Bytes in one line, or in one record that spans lines.
pub const LINE_BYTES: usize = 128 << 20;

/// Bytes in a file that is read whole, such as a run file.
pub const TEXT_BYTES: usize = 64 << 20;

/// Cells in one row of a table.
pub const COLUMNS: usize = 4_000_000;

/// Levels of brackets in JSON.
pub const NESTING: usize = 64;

/// Nodes in one run.
pub const NODES: usize = 100_000;

/// Bytes in a node's name or a message's id.
pub const NAME_BYTES: usize = 1024;

/// Numbers in one vector.
pub const VECTOR: usize = 1_000_000;

/// Events in one log.
pub const EVENTS: usize = 1_000_000_000;

/// Fields of a log's inits and updates that are kept although no rule names them.
pub const VARIABLES: usize = 256;

/// Names of phases in one log, and names of channels.
pub const TAGS: usize = 256;
