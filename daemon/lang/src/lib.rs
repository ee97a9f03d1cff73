//! TerpreT models and data.
