//! Reads a weight for each of a graph's vertices, from an array or from a table of names and weights.

use crate::data::diagnostic::{assumption, bad_data};
use crate::data::graph::Names;
use crate::data::weight::Decimal;
use crate::data::{Matrix, Result, words};
use crate::io::meaning::{VertexWeightLayout, aside};
use crate::io::table::{Row, Table, name_in};
use crate::io::{self, Input, Opened, ReadOptions, Source, Subject, npy};
use crate::runtime::Context;

/// The weights, in the order of the vertices. The options are the graph's.
pub(crate) fn read(context: &Context<'_>, input: &Input, options: &ReadOptions, names: &Names) -> Result<Vec<Decimal>> {
    let source = match input.open(context)? {
        Opened::Array(array) => return of_array(input, &array, names),
        Opened::Files(parts) => input.only(parts)?,
    };
    if source.head().starts_with(npy::MAGIC) {
        return of_array(input, &npy::read_list(&source, context.memory())?, names);
    }

    let source = io::prepared(source, context.memory())?;
    let table = io::open_table(context, &source, &options.for_side_file(), Subject::Vertices)?;
    all_of(&table.source, of_table(context, &table, names)?, names)
}

/// An array holds the weights in the order of the vertices, in one row or one column.
fn of_array(input: &Input, array: &Matrix, names: &Names) -> Result<Vec<Decimal>> {
    let is_list = array.rows().min(array.columns()) == 1;
    let finite_weights: Option<Vec<Decimal>> = io::decimals(array).into_iter().collect();
    match finite_weights {
        Some(weights) if is_list && weights.len() == names.len() => Ok(weights),
        _ => {
            let problem = format!("this should hold one finite number for each of the {} vertices", names.len());
            Err(bad_data(problem, "correct it").in_file(input.name()).into())
        }
    }
}

/// Each vertex's weight, if the table gives it one. Two different ones are refused.
fn of_table(context: &Context<'_>, table: &Table, names: &Names) -> Result<Vec<Option<Decimal>>> {
    table.source.warn_unless_utf8(context);
    let find_vertex = names.finder();
    // pandas writes whole numbers as `2.0` once their column has held a gap.
    let find_vertex = |name: &str| find_vertex(name).or_else(|| find_vertex(name.strip_suffix(".0")?));
    let layout = VertexWeightLayout::guess(table, |name| find_vertex(name).is_some())?;
    table.warn_of(context, &layout.notation);

    let mut weights = vec![None; names.len()];
    let mut unknown: Option<(usize, u64)> = None;
    table.in_order(context, table.start_of(usize::from(layout.has_header)), |rows| {
        let mut row = Row::default();
        while rows.next(&mut row)? {
            table.mend(&mut row, layout.width);
            let vertex = find_vertex(&name_in(&row.text(layout.name_column)));
            if let Some(reason) = vertex.is_none().then(|| aside(&row)).flatten() {
                rows.skip(reason, &row);
                continue;
            }
            table.check_width(&row, layout.width)?;
            let weight = table.number(&row, row.cell(layout.weight_column), &layout.notation, "weight")?;
            match vertex {
                None => unknown.get_or_insert((row.start, 0)).1 += 1,
                Some(vertex) if weights[vertex as usize].get_or_insert(weight).equals(weight) => {}
                Some(vertex) => {
                    let problem = format!("{} has another weight further up", words::quoted(&*names.get(vertex)));
                    return Err(table.error(&row, problem, "keep one row for each vertex").into());
                }
            }
        }
        Ok(())
    })?;

    if let Some((first, count)) = unknown {
        let count = words::counted(count, "row that names", "rows that name");
        context.warn(table.source.locate(first, assumption(format!("ignored {count} no vertex of the graph"), "")));
    }
    Ok(weights)
}

/// Refuses a vertex that has no weight.
fn all_of(source: &Source, weights: Vec<Option<Decimal>>, names: &Names) -> Result<Vec<Decimal>> {
    if let Some(vertex) = weights.iter().position(Option::is_none) {
        let missing = weights.iter().filter(|weight| weight.is_none()).count();
        let others = if missing > 1 { format!(" ({} lack one)", words::grouped(missing)) } else { String::new() };
        let problem = format!("vertex {} has no weight{others}", words::quoted(&*names.get(vertex as u32)));
        let cure = "add a row for every vertex, and check that the graph's header was not read as an edge";
        return Err(source.error(problem, cure).into());
    }
    Ok(weights.into_iter().flatten().collect())
}
