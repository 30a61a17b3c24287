//! The models in `problems/`, built into the program.

pub struct Problem {
    pub name: &'static str,
    pub text: &'static str,
}

impl Problem {
    /// The comment on its first line.
    pub fn description(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("//")
    }
}

macro_rules! built_in {
    ($($name:literal)*) => {
        &[$(Problem { name: $name, text: include_str!(concat!("../../problems/", $name, ".mbx")) }),*]
    };
}

pub const PROBLEMS: &[Problem] = built_in! {
    "broyden12" "broyden16" "camel" "circles" "controller" "duopoly" "economy" "estimation" "griewank" "hippopede"
    "kinematics" "localisation" "neuron" "planar3r" "planar3r-wide" "planar5r" "puma6" "puma8" "queue" "return"
    "rheinboldt" "stability" "workspace"
};

pub fn find(name: &str) -> Option<&'static Problem> {
    PROBLEMS.iter().find(|problem| problem.name == name)
}
