//! Workers load an edge list among themselves, and leave it as bands. The driver holds nothing for each edge.
//!
//! 1. [`parse`]: a task reads each piece. It keeps its edges, with ids of its own, and deals its names out by hash.
//! 2. [`name`]: a task merges each shard of the names, with each name's first place in the list and its degree.
//! 3. [`rank`]: one task numbers the vertices, ranks them by degree, and plans the bands.
//! 4. [`build`]: a task deals each piece's edges out to the bands, and a task builds each band from its shares.
//!
//! Vertices, ranks and merged repeats come out as on one machine, so the answers do too.

pub(super) mod build;
pub(super) mod degrees;
pub(super) mod name;
pub(super) mod parse;
pub(super) mod rank;
