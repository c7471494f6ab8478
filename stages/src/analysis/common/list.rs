//! Turns the list of stages into their settings and their wiring.

/// Declares the stages, each as `NAME { SETTINGS } takes [EARLIER STAGES];`.
///
/// A stage's module has a function `wire`, which is given the wiring, each of its settings and the
/// `Wired` of each stage that it takes, and returns its own `Wired`. A stage that is marked
/// `as companion` can be switched off in the configuration.
macro_rules! stages {
    (
        for every case {
            $($name:ident { $($key:ident: $kind:ty),* } takes [$($takes:ident),*] $(as $mark:ident)?;)*
        }
        for the main case {
            $($late:ident { $($late_key:ident: $late_kind:ty),* } takes [$($late_takes:ident),*] $(as $late_mark:ident)?;)*
        }
    ) => {
        /// Every setting of the analysis. Each node is keyed only on the part that it reads.
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct Parameters {
            /// The first day of every daily series.
            pub start: jiff::civil::Date,
            pub seed: u64,
            /// The companion models that a run without `--until` includes.
            pub companions: Vec<String>,
            $($(pub $key: $kind,)*)*
            $($(pub $late_key: $late_kind,)*)*
            /// Each scenario's changes to the main analysis.
            pub scenarios: std::collections::BTreeMap<String, toml::Table>,
        }

        impl Default for Parameters {
            fn default() -> Self {
                Self {
                    start: jiff::civil::date(2020, 1, 3),
                    seed: 1,
                    companions: Self::COMPANIONS.iter().map(|&name| name.to_owned()).collect(),
                    $($($key: Default::default(),)*)*
                    $($($late_key: Default::default(),)*)*
                    scenarios: Default::default(),
                }
            }
        }

        impl Parameters {
            /// The stages that a plain run can do without.
            pub(crate) const COMPANIONS: &[&str] = &[
                $($(stages!(@$mark $name),)?)*
                $($(stages!(@$late_mark $late),)?)*
            ];

            /// The keys that a scenario cannot change, since their stages run for the main case alone.
            pub(crate) const MAIN_CASE_ONLY: &[&str] = &[$($(stringify!($late_key),)*)*];

            /// Each stage's settings, with their key in the configuration.
            pub(crate) fn sections(&self) -> Vec<(&str, &dyn analysis::common::settings::Section)> {
                vec![
                    $($((stringify!($key), &self.$key),)*)*
                    $($((stringify!($late_key), &self.$late_key),)*)*
                ]
            }
        }

        /// The stages of one case: the main analysis, a scenario, or a date of a history.
        pub(crate) struct Case {
            $(pub $name: analysis::$name::Wired,)*
        }

        /// The stages that follow the main case.
        pub(crate) struct Sequel {
            $($late: analysis::$late::Wired,)*
        }

        impl Case {
            pub fn wire(
                wiring: &mut analysis::common::wiring::Wiring<'_>,
                parameters: &Parameters,
            ) -> Result<Self> {
                $(let $name = analysis::$name::wire(wiring, $(&parameters.$key,)* $(&$takes,)*)?;)*
                Ok(Self { $($name,)* })
            }

            pub fn wire_sequel(
                &self,
                wiring: &mut analysis::common::wiring::Wiring<'_>,
                parameters: &Parameters,
            ) -> Result<Sequel> {
                #[allow(unused_variables)]
                let Self { $($name,)* } = self;
                $(let $late = analysis::$late::wire(wiring, $(&parameters.$late_key,)* $(&$late_takes,)*)?;)*
                Ok(Sequel { $($late,)* })
            }

            pub fn stages(&self) -> Vec<analysis::common::stage::Named<'_>> {
                vec![$(analysis::common::stage::Named { name: stringify!($name), stage: &self.$name },)*]
            }
        }

        impl Sequel {
            pub fn stages(&self) -> Vec<analysis::common::stage::Named<'_>> {
                vec![$(analysis::common::stage::Named { name: stringify!($late), stage: &self.$late },)*]
            }
        }
    };
    (@companion $name:ident) => {
        stringify!($name)
    };
}

pub(crate) use stages;
