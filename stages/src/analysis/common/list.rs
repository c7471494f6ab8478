//! Turns the list of stages into their settings and their wiring.

/// Declares each method's stages, each as `MODULE { SETTINGS } takes [EARLIER STAGES];`.
///
/// The module is a stage's folder, or a folder within it such as `clean::waning`. Its function
/// `wire` is given the wiring, each of its settings and the `Wired` of each stage that it takes,
/// and returns its own `Wired`. Settings that another line declares are named by `reads [KEYS]`
/// before `takes`. A stage that is marked `as companion` can be switched off in the configuration.
///
/// A released struct of settings cannot gain keys. `KEY: TYPE where FIELD: TYPE => WRITTEN` gives it
/// a second field in `Parameters`, and stores the pair under `KEY` as the one type `WRITTEN`.
macro_rules! stages {
    ($(
        method $method:ident {
            for every case {$(
                $name:ident $(::$part:ident)? {
                    $($key:ident: $kind:ty $(where $extra:ident: $extra_kind:ty => $written:ty)?),*
                }
                $(reads [$($reads:ident),*])? takes [$($takes:ident),*] $(as $mark:ident)?;
            )*}
            for the main case {$(
                $late:ident $(::$late_part:ident)? { $($late_key:ident: $late_kind:ty),* }
                $(reads [$($late_reads:ident),*])? takes [$($late_takes:ident),*] $(as $late_mark:ident)?;
            )*}
        }
    )*) => {
        /// Every setting of the analysis. Each node is keyed only on the part that it reads.
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
        #[serde(from = "Written", into = "Written")]
        pub struct Parameters {
            pub method: common::method::Method,
            /// The first day of every daily series.
            pub start: jiff::civil::Date,
            pub seed: u64,
            /// The companion models that a run without `--until` includes.
            pub companions: Vec<String>,
            $($($(pub $key: $kind, $(pub $extra: $extra_kind,)?)*)*)*
            $($($(pub $late_key: $late_kind,)*)*)*
            /// Each scenario's changes to the main analysis.
            pub scenarios: std::collections::BTreeMap<String, toml::Table>,
        }

        impl Default for Parameters {
            fn default() -> Self {
                Self {
                    method: Default::default(),
                    start: jiff::civil::date(2020, 1, 3),
                    seed: 1,
                    companions: Self::COMPANIONS.iter().map(|&name| name.to_owned()).collect(),
                    $($($($key: Default::default(), $($extra: Default::default(),)?)*)*)*
                    $($($($late_key: Default::default(),)*)*)*
                    scenarios: Default::default(),
                }
            }
        }

        /// The parameters as they stand in a configuration or a run's record.
        // The record of an earlier release lacks the settings that were added since.
        #[derive(serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
        #[serde(rename = "Parameters", default, deny_unknown_fields)]
        struct Written {
            method: common::method::Method,
            /// The first day of the analysis, at most 25 years before the last.
            start: jiff::civil::Date,
            /// The seed of all random numbers; also `--seed`.
            seed: u64,
            /// The companion models that a run without `--until` includes.
            companions: Vec<String>,
            $($($($key: stages!(@written $kind $(, $written)?),)*)*)*
            $($($($late_key: $late_kind,)*)*)*
            /// Changes to the main analysis, by name, that are run beside it.
            #[cfg_attr(feature = "schema", schemars(with = "serde_json::Value"))]
            scenarios: std::collections::BTreeMap<String, toml::Table>,
        }

        impl Default for Written {
            fn default() -> Self {
                Parameters::default().into()
            }
        }

        impl From<Parameters> for Written {
            fn from(parameters: Parameters) -> Self {
                Self {
                    method: parameters.method,
                    start: parameters.start,
                    seed: parameters.seed,
                    companions: parameters.companions,
                    $($($($key: (parameters.$key $(, parameters.$extra)?).into(),)*)*)*
                    $($($($late_key: parameters.$late_key,)*)*)*
                    scenarios: parameters.scenarios,
                }
            }
        }

        impl From<Written> for Parameters {
            #[allow(unused_parens)]
            fn from(written: Written) -> Self {
                $($($(let ($key $(, $extra)?) = written.$key.into();)*)*)*
                Self {
                    method: written.method,
                    start: written.start,
                    seed: written.seed,
                    companions: written.companions,
                    $($($($key, $($extra,)?)*)*)*
                    $($($($late_key: written.$late_key,)*)*)*
                    scenarios: written.scenarios,
                }
            }
        }

        impl Parameters {
            /// The stages that a plain run can do without.
            pub(crate) const COMPANIONS: &[&str] = &[
                $($($(stages!(@$mark $name),)?)*)*
                $($($(stages!(@$late_mark $late),)?)*)*
            ];

            /// The keys that a scenario cannot change, since their stages run for the main case alone.
            pub(crate) const MAIN_CASE_ONLY: &[&str] = &[$($($(stringify!($late_key),)*)*)*];

            /// Each stage's settings, with their key in the configuration.
            pub(crate) fn sections(&self) -> Vec<(&str, &dyn common::settings::Section)> {
                vec![
                    $($($((stringify!($key), &self.$key), $((stringify!($key), &self.$extra),)?)*)*)*
                    $($($((stringify!($late_key), &self.$late_key),)*)*)*
                ]
            }
        }

        $(
            /// One case of this method: the main analysis, a scenario, or a date of a history.
            pub(crate) struct $method {
                $(pub $name: $name$(::$part)?::Wired,)*
            }

            impl common::stage::Case<Parameters> for $method {
                const SETTINGS: &[&str] = &[
                    $($(stringify!($key),)* $($(stringify!($reads),)*)?)*
                    $($(stringify!($late_key),)* $($(stringify!($late_reads),)*)?)*
                ];

                fn wire(wiring: &mut common::wiring::Wiring<'_>, parameters: &Parameters) -> Result<Self> {
                    $(let $name = $name$(::$part)?::wire(
                        wiring,
                        $(&parameters.$key, $(&parameters.$extra,)?)*
                        $($(&parameters.$reads,)*)?
                        $(&$takes,)*
                    )?;)*
                    Ok(Self { $($name,)* })
                }

                #[allow(unused_variables)]
                fn wire_sequel(
                    &self,
                    wiring: &mut common::wiring::Wiring<'_>,
                    parameters: &Parameters,
                ) -> Result<common::stage::Sequel> {
                    let Self { $($name,)* } = self;
                    $(let $late: $late$(::$late_part)?::Wired = $late$(::$late_part)?::wire(
                        wiring,
                        $(&parameters.$late_key,)*
                        $($(&parameters.$late_reads,)*)?
                        $(&$late_takes,)*
                    )?;)*
                    Ok(common::stage::Sequel(vec![$((stringify!($late), Box::new($late)),)*]))
                }

                fn stages(&self) -> Vec<common::stage::Named<'_>> {
                    vec![$(common::stage::Named { name: stringify!($name), stage: &self.$name },)*]
                }
            }
        )*
    };
    (@written $kind:ty) => {
        $kind
    };
    (@written $kind:ty, $written:ty) => {
        $written
    };
    (@companion $name:ident) => {
        stringify!($name)
    };
}

pub(crate) use stages;
