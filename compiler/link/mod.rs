//! From a relocatable object to a static executable.
