//! Layout and SOFA files.
