//! The values that every node knows before it decides, and that no faulty one can change.

use std::sync::Arc;

use super::{Bounds, Expr, Kind, Spec, Type};

/// Rules and `decide` may read each, and a property is judged for every value of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Given {
    Previous,
    Key,
    Now,
}

impl Given {
    pub const ALL: [Self; 3] = [Self::Previous, Self::Key, Self::Now];

    pub fn of(kind: &Kind) -> Option<Self> {
        Self::ALL.into_iter().find(|given| given.kind() == *kind)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|given| given.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Previous => "previous",
            Self::Key => "key",
            Self::Now => "now",
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Previous => Kind::Previous,
            Self::Key => Kind::Key,
            Self::Now => Kind::Now,
        }
    }

    /// A spec without keys cannot read `key`, so there any type serves.
    pub fn ty(self, output: &Type, key: Option<&Type>) -> Type {
        match self {
            Self::Previous => Type::option(output.clone()),
            Self::Key => key.cloned().unwrap_or(Type::INT),
            Self::Now => {
                let (low, high) = (Expr::int(0), Expr::int(u64::MAX));
                Type::Int(Some(Arc::new(Bounds { name: Some("u64".into()), low, high })), 0)
            }
        }
    }
}

impl Expr {
    pub fn reads_given(&self) -> bool {
        self.descendants().any(|part| Given::of(&part.kind).is_some())
    }
}

impl Spec {
    pub fn given(&self, given: Given) -> Expr {
        Expr::new(given.kind(), given.ty(&self.output, self.key.as_ref()))
    }

    pub fn reads(&self, given: Given) -> bool {
        self.roots().any(|root| root.reads(&given.kind()))
    }

    pub fn reads_previous(&self) -> bool {
        self.reads(Given::Previous)
    }
}
