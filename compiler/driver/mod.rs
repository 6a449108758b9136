//! Loads packages and runs the phases in order.
