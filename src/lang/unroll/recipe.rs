//! The data that a model read from outside, written as JSON that gives the same model again.

use serde_json::{Map, Value as Json};

use super::Findings;
use super::declarations::{Array, Declared};
use crate::base::source::FileId;
use crate::lang::program::{DeclarationId, DeclarationKind, Program, Type};

/// What the model's own text gives, in `model`, is left out.
pub(super) fn data(program: &Program, found: &Findings, model: FileId) -> Json {
    let array =
        |id: DeclarationId| if let Declared::Array(array) = &found.declared[id] { Some(array) } else { None };
    let cell = |id: DeclarationId, array: &Array, cell: usize| {
        let item = |value: i64| match program.declarations[id].item {
            Type::Member(names) => found.enumerations[&names].member(value).into(),
            _ => Json::from(value),
        };
        match array.sets.get(cell) {
            Some(set) => {
                serde_json::json!({"set": set.runs().iter().map(|run| [run.min, run.max].map(item)).collect::<Vec<_>>()})
            }
            None => array.cells[cell].as_const().map_or(Json::Null, item),
        }
    };
    let mut data = Map::new();
    for (id, declared) in program.declarations.entries() {
        let value = match (&declared.kind, array(id)) {
            (DeclarationKind::Enum(_), _) => found.enumerations[&id].members().collect(),
            (DeclarationKind::Table(columns, _), _) => {
                let rows = array(columns[0]).map_or(0, |first| first.cells.len());
                let row = |row| {
                    columns
                        .iter()
                        .filter_map(|&column| Some(cell(column, array(column)?, row)))
                        .collect::<Json>()
                };
                (0..rows).map(row).collect()
            }
            (DeclarationKind::Data(_), Some(array))
                if array.places.first().is_some_and(|place| place.file == model) =>
            {
                continue;
            }
            (DeclarationKind::Data(_), Some(array)) if array.axes.is_empty() => cell(id, array, 0),
            (DeclarationKind::Data(_), Some(array)) => {
                (0..array.cells.len()).map(|at| cell(id, array, at)).collect()
            }
            _ => continue,
        };
        data.insert(declared.name.text.to_string(), value);
    }
    data.into()
}
