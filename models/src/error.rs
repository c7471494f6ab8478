//! What a model says when it cannot work with what it was given.

/// The checking layer's refusal. Numerical trouble is not an error: it comes back as data.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ModelError {
    /// `name` is the parameter's key within its own section of the configuration.
    #[error("`{name}` is {value}, but must be {requirement}")]
    Parameter {
        name: String,
        value: String,
        requirement: String,
    },
    #[error("{0}")]
    Data(String),
}

impl ModelError {
    /// The same refusal, with the parameter named as a key of the table `section`.
    pub fn within(mut self, section: &str) -> Self {
        if let Self::Parameter { name, .. } = &mut self {
            *name = format!("{section}.{name}");
        }
        self
    }
}

/// Refuses the parameter by name unless `holds`.
pub fn require(
    holds: bool,
    name: &str,
    value: impl std::fmt::Debug,
    requirement: &str,
) -> Result<(), ModelError> {
    if holds {
        return Ok(());
    }
    Err(ModelError::Parameter {
        name: name.to_owned(),
        value: format!("{value:?}"),
        requirement: requirement.to_owned(),
    })
}

/// Refuses the first parameter that lies outside its `(name, value, least, most)`.
pub fn require_ranges<'a, T: PartialOrd + std::fmt::Debug>(
    ranges: impl IntoIterator<Item = (&'a str, T, T, T)>,
) -> Result<(), ModelError> {
    ranges
        .into_iter()
        .try_for_each(|(name, value, least, most)| {
            require(
                least <= value && value <= most,
                name,
                &value,
                &format!("from {least:?} to {most:?}"),
            )
        })
}

pub fn require_fraction(name: &str, value: f64) -> Result<(), ModelError> {
    require((0.0..=1.0).contains(&value), name, value, "from 0 to 1")
}

pub fn require_positive(name: &str, value: f64) -> Result<(), ModelError> {
    require(value > 0.0 && value.is_finite(), name, value, "above 0")
}
