//! Answers from the tree itself. Time and memory follow the leaves of a mask, or the mixed tiles of a file.
