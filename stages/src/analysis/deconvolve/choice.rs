//! The choice between the two deconvolutions, which shares the table `deconvolve` with RIDE's keys.

use std::fmt;
use std::str::FromStr;

use flow_models::error::ModelError;
use flow_models::{ride, spline};
use serde::{Deserialize, Serialize};

use crate::analysis::common::settings::Section;

/// How infections are inferred from delayed counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// RIDE, the paper's method.
    #[default]
    Ride,
    /// A penalised spline, for totals over any periods and series of any length.
    Spline,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ride => "ride",
            Self::Spline => "spline",
        })
    }
}

impl FromStr for Method {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let mut methods = [Self::Ride, Self::Spline].into_iter();
        (methods.find(|method| method.to_string() == name)).ok_or("choose ride or spline")
    }
}

/// The keys `method` and `spline` of the table `deconvolve`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Choice {
    pub method: Method,
    pub spline: spline::Settings,
}

impl Section for Choice {
    fn check(&self) -> Result<(), ModelError> {
        (self.spline.validate()).map_err(|error| error.within("spline"))
    }
}

/// Declares [`Keys`] from the fields of RIDE's settings. They are listed because serde's `flatten`
/// would lose the place of a wrong value and the suggestion for a misspelt key.
macro_rules! keys {
    ($($field:ident: $kind:ty,)*) => {
        /// The table `deconvolve` as it is written.
        #[derive(Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Keys {
            method: Method,
            $($field: $kind,)*
            spline: spline::Settings,
        }

        impl From<(ride::Settings, Choice)> for Keys {
            fn from((ride, Choice { method, spline }): (ride::Settings, Choice)) -> Self {
                Self { method, $($field: ride.$field,)* spline }
            }
        }

        impl From<Keys> for (ride::Settings, Choice) {
            fn from(Keys { method, $($field,)* spline }: Keys) -> Self {
                (ride::Settings { $($field,)* }, Choice { method, spline })
            }
        }
    };
}

keys! {
    dof: Option<usize>,
    lambda: Option<f64>,
    dof_grid: Vec<usize>,
    largest_lambda: f64,
    smallest_lambda: f64,
    lambda_steps: usize,
    splits: usize,
    held_out: f64,
    score_tolerance: f64,
    front_padding: usize,
    extension_days: usize,
    extensions: usize,
    draws_per_extension: usize,
    trend_days: usize,
    trend_precision: f64,
    trend_least_sd: f64,
    knot_overhang: usize,
    ridge: f64,
}

#[cfg(feature = "schema")]
impl schemars::JsonSchema for Keys {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Keys".into()
    }

    /// RIDE's own struct has the descriptions of its keys.
    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let mut schema = ride::Settings::json_schema(generator).to_value();
        schema["description"] = "How infections are inferred from deaths. The keys other than \
            `method` and `spline` are RIDE's, and the spline ignores them."
            .into();
        schema["properties"]["method"] = Method::json_schema(generator).into();
        schema["properties"]["spline"] = spline::Settings::json_schema(generator).into();
        schema.try_into().expect("a struct's schema is an object")
    }
}

impl Default for Keys {
    fn default() -> Self {
        <(ride::Settings, Choice)>::default().into()
    }
}
