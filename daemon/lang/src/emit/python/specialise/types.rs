//! What is known of a value that only a run will have.

use std::rc::Rc;

use super::bounds::Bounds;
use crate::domain::Domain;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// The flag says that it may be `True` or `False`, which a model does not tell from 1 and 0.
    Int(Bounds, bool),
    Text,
    None,
    /// Its items are known only while it has no name, and so cannot have changed.
    List(Rc<Type>),
    Tuple(Rc<[Type]>),
    /// A dictionary or a set.
    Table,
    /// An array: a `list` of values, or an `Array` of cells.
    Row(Rc<Row>),
    /// A `Cell` of the runtime, which may be a ragged row.
    Cell(Rc<Type>),
    Any(Cells),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// The greatest length, if it is ragged.
    pub length: u32,
    pub is_ragged: bool,
    pub item: Type,
}

/// Where a value may have a `Cell`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cells {
    Nowhere,
    Inside,
    Anywhere,
}

impl Type {
    pub const BOOL: Self = Self::Int(Bounds::new(0, 1), true);
    pub const NATURAL: Self = Self::Int(Bounds::NATURAL, false);

    pub fn between(least: i128, most: i128) -> Self {
        Self::Int(Bounds::new(least, most), false)
    }

    pub fn of_domain(domain: &Domain) -> Self {
        match domain.bounds() {
            _ if domain.is_text() => Self::Text,
            Some((least, most)) => Self::between(least, most),
            None => Self::Any(Cells::Nowhere),
        }
    }

    pub fn list(item: Type) -> Self {
        Self::List(Rc::new(item))
    }

    pub fn row(length: u32, is_ragged: bool, item: Type) -> Self {
        Self::Row(Rc::new(Row {
            length,
            is_ragged,
            item,
        }))
    }

    pub fn bounds(&self) -> Option<Bounds> {
        match self {
            Self::Int(bounds, _) => Some(*bounds),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Int(..) | Self::Text | Self::None)
    }

    pub fn is_natural(&self) -> bool {
        self.bounds().is_some_and(Bounds::is_natural)
    }

    pub fn can_change(&self) -> bool {
        match self {
            Self::Int(..) | Self::Text | Self::None => false,
            Self::Tuple(items) => items.iter().any(Self::can_change),
            Self::Row(row) => row.item.can_change(),
            _ => true,
        }
    }

    /// `unknown` is the answer for an item of a dictionary.
    pub fn cells(&self, unknown: Cells) -> Cells {
        let inside = |item: &Type| item.cells(unknown).min(Cells::Inside);
        match self {
            Self::Int(..) | Self::Text | Self::None => Cells::Nowhere,
            Self::List(item) => inside(item),
            Self::Tuple(items) => items.iter().map(inside).max().unwrap_or(Cells::Nowhere),
            Self::Table => unknown.min(Cells::Inside),
            Self::Row(row) => inside(&row.item),
            Self::Cell(_) => Cells::Anywhere,
            Self::Any(cells) => *cells,
        }
    }

    /// The type of what a loop over it sees.
    pub fn item(&self, unknown: Cells) -> Type {
        match self {
            Self::Text => Self::Text,
            Self::List(item) => (**item).clone(),
            Self::Tuple(items) => Self::of_all(items.iter().cloned(), unknown),
            Self::Row(row) => row.item.clone(),
            Self::Table | Self::Any(Cells::Nowhere) => Self::Any(Cells::Nowhere),
            _ => Self::Any(unknown),
        }
    }

    pub fn of_all(types: impl IntoIterator<Item = Type>, unknown: Cells) -> Type {
        let types = types.into_iter();
        let joined = types.reduce(|all, one| all.join(&one, unknown, Bounds::hull));
        joined.unwrap_or(Self::Any(Cells::Nowhere))
    }

    /// What still holds once it has a name, by which a list can be changed.
    pub fn named(&self, unknown: Cells) -> Type {
        match self {
            Self::List(_) => Self::list(Self::Any(unknown)),
            Self::Tuple(items) => Self::Tuple(items.iter().map(|it| it.named(unknown)).collect()),
            Self::Any(Cells::Nowhere) => Self::Any(unknown.min(Cells::Inside)),
            _ => self.clone(),
        }
    }

    /// That of a value of either type. `unite` joins the bounds of integers.
    pub fn join(&self, other: &Type, unknown: Cells, unite: fn(Bounds, Bounds) -> Bounds) -> Type {
        let join = |(a, b): (&Type, &Type)| a.join(b, unknown, unite);
        match (self, other) {
            _ if self == other => self.clone(),
            (Self::Int(a, is_a), Self::Int(b, is_b)) => Self::Int(unite(*a, *b), is_a | is_b),
            (Self::List(a), Self::List(b)) => Self::list(join((a, b))),
            (Self::Cell(a), Self::Cell(b)) => Self::Cell(Rc::new(join((a, b)))),
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                Self::Tuple(a.iter().zip(b.iter()).map(join).collect())
            }
            (Self::Row(a), Self::Row(b))
                if (a.length, a.is_ragged) == (b.length, b.is_ragged)
                    && a.item.cells(unknown) == b.item.cells(unknown) =>
            {
                Self::row(a.length, a.is_ragged, join((&a.item, &b.item)))
            }
            _ => Self::Any(self.cells(unknown).max(other.cells(unknown))),
        }
    }
}
