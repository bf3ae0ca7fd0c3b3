//! The most profitable cycles of trades: the cheapest cycles, where a trade costs minus the logarithm of its rate.
//!
//! Costs are rounded up, so rounding never invents a profit, and can hide only one below 10⁻¹² a trade. The gains of
//! the cycles that are found are then worked out exactly, from the rates as they were typed.
//!
//! Cost: one [cycle search](super::cycle_search) for each number of trades.
//! Needs a directed graph in which each arc's weight is the bits of its rate as a double.

use std::collections::VecDeque;

use num_bigint::BigInt;

use super::branch_and_bound::{Criteria, Occurrence};
use super::cycle_search::{self, CostedArcs};
use crate::data::graph::{CsrView, WeightedGraph};
use crate::data::method::{Candidate, Cost};
use crate::data::weight::Decimal;
use crate::data::{Interval, Method, Result};
use crate::runtime::Context;

const METHODS: [Candidate; 1] = [Candidate::new(Method::Search, Cost::Fastest)];

/// The cost of a logarithm of 1. No rate's logarithm passes 2¹⁰, so 64 trades, with their potentials, fit 63 bits.
const COST_UNITS: f64 = (1u64 << 44) as f64;
/// Potentials are clamped to this, for the same reason. Any potentials give the same answer.
const MAX_POTENTIAL: i64 = 1 << 54;

/// Which cycles are wanted.
#[derive(Clone, Copy)]
pub(crate) struct TradeQuery {
    pub max_trades: usize,
    pub fee: Decimal,
    pub top: usize,
    /// A vertex at which every cycle must start.
    pub through: Option<u32>,
}

/// The best profitable cycles, best first, each with its gain.
pub(crate) fn best(
    context: &Context<'_>,
    graph: &WeightedGraph,
    query: TradeQuery,
    method: Method,
) -> Result<Vec<(Vec<u32>, f64)>> {
    context.choose(method, "a search for arbitrage", &METHODS)?;

    let arcs = reduced_costs(context, graph, query.fee)?;
    let max_trades = query.max_trades.min(graph.len());
    let cycles = cheapest_negative_cycles(context, &arcs, TradeQuery { max_trades, ..query })?;

    let weight = graph.arc_weigher();
    let mut profitable = Vec::new();
    for Occurrence { vertices, .. } in cycles {
        let next_vertices = vertices.iter().cycle().skip(1);
        let rates = vertices.iter().zip(next_vertices).map(|(&from, &to)| rate(weight(from, to)));
        let gain = exact_gain(rates.filter_map(Decimal::of_float), query.fee);
        if gain > 0.0 {
            profitable.push((vertices, gain));
        }
    }
    profitable.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    Ok(profitable)
}

fn rate(weight: i64) -> f64 {
    f64::from_bits(weight as u64)
}

/// Among equals, the shorter wins.
fn cheapest_negative_cycles(context: &Context<'_>, arcs: &CostedArcs, query: TradeQuery) -> Result<Vec<Occurrence>> {
    let TradeQuery { max_trades, top, through, .. } = query;
    let mut cheapest = Vec::new();
    let mut costs = Interval::NEGATIVE;
    for length in 2..=max_trades {
        let criteria = Criteria::cheapest_within(top, costs);
        cheapest.extend(match through {
            Some(vertex) => cycle_search::find_through(context, arcs, vertex, length, criteria)?,
            None => cycle_search::find(context, arcs, length, criteria)?,
        });
        cheapest.sort_by_key(|cycle| cycle.cost);
        cheapest.truncate(top);
        if let Some(last) = cheapest.get(top - 1) {
            costs.high = last.cost - 1;
        }
    }
    Ok(cheapest)
}

/// Each trade's cost, reweighted by potentials. That changes no cycle's cost, but a fair trade then costs about
/// nothing, which makes the search's bounds tight.
fn reduced_costs(context: &Context<'_>, graph: &WeightedGraph, fee: Decimal) -> Result<CostedArcs> {
    let cost = trade_coster(fee.to_f64());
    let potentials = {
        let out = graph.adjacency(context, false)?;
        let into = graph.adjacency(context, true)?;
        potentials(out.weighted_view(), into.weighted_view(), &cost)
    };
    CostedArcs::new(context, graph, |from, to, weight| {
        cost(weight) + potentials[from as usize] - potentials[to as usize]
    })
}

/// A function from an arc's weight to the cost of that trade, rounded up.
fn trade_coster(fee: f64) -> impl Fn(i64) -> i64 + Sync {
    let log_kept = (-fee).ln_1p();
    move |weight| {
        let log_net_rate = rate(weight).ln() + log_kept;
        // The margin covers the errors in reading the rate and the fee, and in both logarithms.
        let margin = 4.0 * f64::EPSILON * (1.0 + log_net_rate.abs() + 2.0 * log_kept.abs() + fee / (1.0 - fee));
        ((margin - log_net_rate) * COST_UNITS).ceil() as i64
    }
}

/// Roughly each currency's logarithmic value, from the trades along a breadth-first spanning forest.
fn potentials(out: CsrView<'_, i64>, into: CsrView<'_, i64>, cost: impl Fn(i64) -> i64) -> Vec<i64> {
    let mut potentials: Vec<Option<i64>> = vec![None; out.rows().len()];
    let mut queue = VecDeque::new();
    for start in out.rows() {
        if potentials[start].is_some() {
            continue;
        }
        potentials[start] = Some(0);
        queue.push_back((start, 0));

        while let Some((vertex, potential)) = queue.pop_front() {
            let forward = out.arcs(vertex).map(|(to, weight)| match into.find(vertex, to) {
                // Half way between buying and selling, so that the spread stays a cost.
                Some(back) => (to, (cost(weight) - cost(into.weights[back])) / 2),
                None => (to, cost(weight)),
            });
            let backward = into.arcs(vertex).map(|(from, weight)| (from, -cost(weight)));
            for (next, difference) in forward.chain(backward) {
                let next = next as usize;
                if potentials[next].is_none() {
                    let next_potential = (potential + difference).clamp(-MAX_POTENTIAL, MAX_POTENTIAL);
                    potentials[next] = Some(next_potential);
                    queue.push_back((next, next_potential));
                }
            }
        }
    }
    potentials.into_iter().flatten().collect()
}

/// The product of the rates net of fees, minus 1: exact, and then rounded once.
fn exact_gain(rates: impl Iterator<Item = Decimal>, fee: Decimal) -> f64 {
    let kept = ten_to(fee.places()) - numerator(fee);

    // The product is `product / 10^places`.
    let mut product = BigInt::from(1);
    let mut places = 0;
    for rate in rates {
        product *= numerator(rate) * &kept;
        places += rate.places() + fee.places();
    }

    let gain = format!("{}e-{places}", product - ten_to(places));
    gain.parse::<f64>().expect("this is a float's syntax").min(f64::MAX)
}

/// The number times 10 to the power of its decimal places.
fn numerator(number: Decimal) -> BigInt {
    number.mantissa * ten_to(number.exponent.max(0) as u32)
}

fn ten_to(power: u32) -> BigInt {
    BigInt::from(10).pow(power)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subgraph::test_graphs::directed;

    fn gain(rates: &[f64], fee: f64) -> f64 {
        let decimal = |number: f64| Decimal::of_float(number).unwrap();
        exact_gain(rates.iter().copied().map(decimal), decimal(fee))
    }

    #[test]
    fn a_gain_has_no_rounding_error_from_its_rates() {
        assert_eq!(gain(&[1.1, 1.1], 0.0), 0.21);
        assert_eq!(gain(&[0.001, 2000.0], 0.1), 0.62);
    }

    #[test]
    fn rounding_never_makes_a_fair_cycle_negative() {
        let cost = trade_coster(0.0);
        for rates in [[0.1, 10.0, 1.0], [0.8, 0.5, 2.5], [1e-300, 1e150, 1e150]] {
            let total: i64 = rates.iter().map(|rate: &f64| cost(rate.to_bits() as i64)).sum();
            assert!(total >= 0, "{rates:?}");
        }
    }

    #[test]
    fn potentials_follow_arcs_both_ways_and_halve_a_spread() {
        let arcs = [([0, 1], 12), ([1, 0], -8), ([2, 1], 3)];
        let out = directed(4, &arcs);
        let into = directed(4, &arcs.map(|([from, to], cost)| ([to, from], cost)));

        assert_eq!(potentials(out.weighted_view(), into.weighted_view(), |cost| cost), [0, 10, 7, 0]);
    }
}
