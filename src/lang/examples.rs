//! The models of `models/`, embedded so that an installed copy has them.

macro_rules! embedded {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../models/", $name, ".wsy")))),*]
    };
}

/// Each name with its text, simplest first. The first line of a text is a comment that sums it up.
pub(crate) const EXAMPLES: &[(&str, &str)] = embedded![
    "queens",
    "pigeons",
    "clique",
    "vertex_cover",
    "max_cut",
    "auction",
    "circuit",
    "packages",
    "curriculum",
    "curriculum_soft",
    "roster",
];
