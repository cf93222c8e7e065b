//! Which interaction a description stands for, and its statistics given a pattern.

use crate::geometry::{in_dimension, points, window};
use crate::runtime::start;
use crate::value::{malformed, Value};
use extendr_api::prelude::{extendr, extendr_module, Robj};
use stipple_core::fit::{Conditional, EdgeCorrection, Places};
use stipple_core::geometry::Window;
use stipple_core::interaction::{Hybrid, Parameters, Surroundings};
use stipple_core::neighbours::Neighbour;
use stipple_core::runtime::Control;
use stipple_core::Result;

fn with_part(hybrid: Hybrid, mut part: Value) -> Result<Hybrid> {
    let name = part.word("name")?;
    let Value::List(fields) = &part else { return Err(malformed("parts")) };
    let parameters = fields.iter().filter_map(|(key, value)| match value {
        Value::Numbers(numbers) => Some((key.as_str(), numbers.as_slice())),
        _ => None,
    });
    hybrid.with(&name, Parameters(&parameters.collect::<Vec<_>>()))
}

/// The interaction whose `parts` a request lists.
pub fn interaction(request: &mut Value) -> Result<Hybrid> {
    request.items("parts")?.into_iter().try_fold(Hybrid::default(), with_part)
}

/// R's numbers, counted from zero. R's zero becomes the largest number.
fn from_zero(numbers: Vec<f64>) -> Vec<usize> {
    numbers.into_iter().map(|number| (number as usize).wrapping_sub(1)).collect()
}

pub fn from_one(indices: impl IntoIterator<Item = usize>) -> Value {
    indices.into_iter().map(|index| (index + 1) as f64).collect::<Vec<_>>().into()
}

/// The types in a field `marks`, or none.
pub fn kinds(sites: &mut Value) -> Vec<u32> {
    sites.numbers("marks").unwrap_or_default().into_iter().map(|code| code as u32 - 1).collect()
}

/// Calls `work` with the interaction of a request, conditional on its `pattern`.
fn with_conditional<const D: usize>(
    mut request: Value,
    control: &Control,
    work: impl FnOnce(&Conditional<D>, Value, usize) -> Result<Value>,
) -> Result<Value> {
    let (interaction, window) =
        (interaction(&mut request)?, window::<D>(request.field("window")?)?);
    let mut pattern = request.field("pattern")?;
    let (kinds, points) = (kinds(&mut pattern), points(pattern)?);
    let correction = match request.word("correction")?.as_str() {
        "periodic" => EdgeCorrection::Periodic,
        "translate" => EdgeCorrection::translation(&window, interaction.range(), control)?,
        "isotropic" => EdgeCorrection::isotropic(&window, interaction.range())?,
        _ => EdgeCorrection::None,
    };
    let reach = request.number("search")?;
    work(
        &Conditional::new(&interaction, &correction, (&points, &kinds), &window, reach),
        request,
        interaction.terms(),
    )
}

/// A list of `count` columns, from the pieces of each.
fn joined_columns<T>(
    pieces: &mut [T],
    count: usize,
    columns_of: impl Fn(&mut T) -> &mut Vec<Vec<f64>>,
) -> Value {
    let mut column = |k: usize| {
        pieces.iter_mut().map(|piece| std::mem::take(&mut columns_of(piece)[k])).collect()
    };
    Value::sequence((0..count).map(|k| Value::Pieces(column(k))))
}

fn statistics<const D: usize>(request: Value, control: &Control) -> Result<Value> {
    with_conditional::<D>(request, control, |conditional, mut request, terms| {
        let mut sites = request.field("places")?;
        let (kinds, points) = (kinds(&mut sites), points(sites)?);
        let omitted =
            request.columns("omitted", Some(points.len()))?.into_iter().map(from_zero).collect();
        let mut rows = conditional
            .at(&Places { points, kinds, own: request.count("own")?, omitted }, control)?;
        let record = Value::record([
            ("columns", joined_columns(&mut rows, terms, |rows| &mut rows.statistics)),
            ("forbidden", from_one(rows.iter().flat_map(|rows| rows.forbidden.iter().copied()))),
        ]);
        Ok(record.with("duplicate", rows.iter().find_map(|rows| rows.duplicate).map(from_one)))
    })
}

/// Gives the `columns` of statistics at `places`, which of these are `forbidden`, and any `duplicate` points.
#[extendr]
fn start_interaction_statistics(request: Robj) -> Robj {
    start(&request, in_dimension!(statistics))
}

fn shares<const D: usize>(request: Value, control: &Control) -> Result<Value> {
    with_conditional::<D>(request, control, |conditional, mut request, terms| {
        let (centres, partners) =
            (from_zero(request.numbers("centres")?), from_zero(request.numbers("partners")?));
        let mut pairs =
            conditional.pairs(&centres, &partners, request.number("reach")?, control)?;
        let [from, to] = [0, 1]
            .map(|end| from_one(pairs.iter().flat_map(|pairs| pairs.ends[end].iter().copied())));
        let [forward, backward] =
            [0, 1].map(|end| joined_columns(&mut pairs, terms, |pairs| &mut pairs.statistics[end]));
        let steps = joined_columns(&mut pairs, D, |pairs| &mut pairs.steps);
        Ok(Value::record([
            ("from", from),
            ("to", to),
            ("steps", steps),
            ("forward", forward),
            ("backward", backward),
        ]))
    })
}

/// Gives the close pairs `from` some `centres` `to` earlier `partners`, the `steps` between them, and what
/// each adds to the statistics of the first (`forward`) and of the second (`backward`).
#[extendr]
fn start_interaction_shares(request: Robj) -> Robj {
    start(&request, in_dimension!(shares))
}

/// Gives the log factor of a lone pair of two `kinds`, at each of the `distances`.
#[extendr]
fn start_pair_potential(request: Robj) -> Robj {
    start(&request, |mut request, _| {
        let (interaction, coefficients) =
            (interaction(&mut request)?, request.numbers("coefficients")?);
        let [own, kind] = request.array("kinds")?.map(|code| code as u32 - 1);
        let at = |distance: f64| {
            let other = [Neighbour {
                offset: [distance, 0.0],
                squared: distance * distance,
                kind,
                slot: 0,
            }];
            interaction.log_factor(&coefficients, &Surroundings::plain(own, &other))
        };
        Ok(request.numbers("distances")?.into_iter().map(at).collect::<Vec<_>>().into())
    })
}

fn boundary_distances<const D: usize>(mut request: Value, control: &Control) -> Result<Value> {
    let window: Window<D> = window(request.field("window")?)?;
    window
        .boundary_distances_of(
            &points(request.field("points")?)?,
            request.number("reach")?,
            control,
        )
        .map(Value::from)
}

/// Gives the distance of each point from the boundary. Beyond `reach` it may be infinite.
#[extendr]
fn start_boundary_distances(request: Robj) -> Robj {
    start(&request, in_dimension!(boundary_distances))
}

extendr_module! {
    mod interaction;
    fn start_interaction_statistics;
    fn start_interaction_shares;
    fn start_pair_potential;
    fn start_boundary_distances;
}
