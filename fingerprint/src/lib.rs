//! Build-time digests of the code behind each stage.
