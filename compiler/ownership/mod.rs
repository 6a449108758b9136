//! Makes the lifetimes of objects explicit.
