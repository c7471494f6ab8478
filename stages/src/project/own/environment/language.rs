//! What flow knows of each language's interpreter and of the files that set it up.

use crate::project::own::words::program_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Language {
    R,
    Python,
    Julia,
    JavaScript,
}

/// Each script prints lines of a tag and a value: the version, each folder of packages in the
/// order of the search, and each other path whose change could alter the answer.
const ASK_R: &str = r#"local({
  say <- function(tag, values) cat(sprintf("\nflow-%s %s\n", tag, values), sep = "")
  say("version", paste(R.version$major, R.version$minor, sep = "."))
  say("library", .libPaths())
  say("evidence", path.expand(unlist(strsplit(Sys.getenv(c("R_LIBS", "R_LIBS_USER", "R_LIBS_SITE")), ":"))))
  say("evidence", path.expand(Sys.getenv(c("R_PROFILE", "R_PROFILE_USER", "R_ENVIRON", "R_ENVIRON_USER"))))
  say("evidence", file.path(R.home("etc"), c("Renviron", "Renviron.site", "Rprofile.site")))
  say("evidence", file.path(R.home("library"), "base", "DESCRIPTION"))
})"#;
const ASK_PYTHON: &str = r#"import site, sys
print("\nflow-version " + sys.version.split()[0])
for folder in sys.path:
    print("flow-library " + folder)
for path in (sys.executable, sys.prefix + "/pyvenv.cfg", getattr(site, "USER_SITE", None) or ""):
    print("flow-evidence " + path)"#;
const ASK_JULIA: &str =
    r#"println("\nflow-version ", VERSION, "\nflow-evidence ", Sys.BINDIR, "/julia")"#;
const ASK_JAVASCRIPT: &str =
    r#"console.log(`\nflow-version ${process.version}\nflow-evidence ${process.execPath}`)"#;

impl Language {
    pub fn of_program(word: &str) -> Option<Self> {
        match program_name(word) {
            "R" | "Rscript" => Some(Self::R),
            "python" | "pypy" => Some(Self::Python),
            "julia" => Some(Self::Julia),
            "node" => Some(Self::JavaScript),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::R => "R",
            Self::Python => "Python",
            Self::Julia => "Julia",
            Self::JavaScript => "Node.js",
        }
    }

    /// The arguments that make the interpreter describe itself.
    pub fn question(self) -> [&'static str; 2] {
        match self {
            Self::R => ["-e", ASK_R],
            Self::Python => ["-c", ASK_PYTHON],
            Self::Julia => ["-e", ASK_JULIA],
            Self::JavaScript => ["-e", ASK_JAVASCRIPT],
        }
    }

    /// The project's start-up and lock files, each of which is an input if it exists.
    pub fn project_files(self) -> &'static [&'static str] {
        match self {
            Self::R => &[
                ".Rprofile",
                ".Renviron",
                "DESCRIPTION",
                "renv.lock",
                "renv/activate.R",
                "renv/profile",
                "renv/settings.dcf",
                "renv/settings.json",
                "packrat/packrat.lock",
                "pkg.lock",
                "rv.lock",
                "conda-lock.yml",
                "pixi.lock",
            ],
            Self::Python => &[
                ".python-version",
                "requirements.txt",
                "uv.lock",
                "poetry.lock",
                "Pipfile.lock",
                "pdm.lock",
                "pylock.toml",
                "pyproject.toml",
                "environment.yml",
                "conda-lock.yml",
                "pixi.lock",
            ],
            Self::Julia => &["Project.toml", "Manifest.toml"],
            Self::JavaScript => &[
                "package.json",
                "package-lock.json",
                "pnpm-lock.yaml",
                "yarn.lock",
            ],
        }
    }

    /// The files in the user's home folder that choose the interpreter or its packages.
    pub fn home_files(self) -> &'static [&'static str] {
        match self {
            Self::R => &[".Rprofile", ".Renviron", ".tool-versions"],
            Self::Python => &[".pyenv/version", ".python-version", ".tool-versions"],
            Self::Julia => &[".julia/juliaup/juliaup.json", ".tool-versions"],
            Self::JavaScript => &[".tool-versions"],
        }
    }

    /// The environment variables that choose code which no list of packages shows.
    pub fn code_variables(self) -> &'static [&'static str] {
        match self {
            Self::R => &[
                "R_PROFILE",
                "R_PROFILE_USER",
                "R_ENVIRON",
                "R_ENVIRON_USER",
                "R_DEFAULT_PACKAGES",
            ],
            Self::Python => &["PYTHONPATH", "PYTHONHOME"],
            Self::Julia => &["JULIA_PROJECT", "JULIA_LOAD_PATH", "JULIA_DEPOT_PATH"],
            Self::JavaScript => &["NODE_PATH"],
        }
    }

    /// The environment variables that choose the interpreter or its packages start with one of these.
    pub fn variable_prefixes(self) -> &'static [&'static str] {
        match self {
            Self::R => &["R_", "RENV_", "CONDA_"],
            Self::Python => &["PYTHON", "PYENV_", "VIRTUAL_ENV", "CONDA_"],
            Self::Julia => &["JULIA"],
            Self::JavaScript => &["NODE_"],
        }
    }
}
