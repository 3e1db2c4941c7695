//! The names of the eight regressions: two for each dependency scheme and scope.

use crate::linear::scope::Scope;
use crate::tree::DependencyScheme;

pub fn attachments(scheme: DependencyScheme, scope: Scope) -> String {
    format!("attachments.{}.{scope}", scheme_name(scheme))
}

pub fn relations(scheme: DependencyScheme, scope: Scope) -> String {
    format!("relations.{}.{scope}", scheme_name(scheme))
}

/// The method has only these two schemes.
fn scheme_name(scheme: DependencyScheme) -> &'static str {
    match scheme {
        DependencyScheme::Chain => "chain",
        _ => "tree",
    }
}
