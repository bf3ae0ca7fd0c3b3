//! Damaged files get an answer or a refusal, and never a panic. Set `TRIGON_FUZZ_ROUNDS` for a long run, and
//! `TRIGON_FUZZ_SEED` for other damage.

use rand::Rng;
use rand::seq::IndexedRandom;
use trigon::problem::{Arbitrage, Dominance, Match, Product, Triangle};
use trigon::{Engine, Error, Input, Job, Output, ReadOptions, Settings, VertexWeights};

use crate::brute::Graph;
use crate::formats::{coordinates, files};
use crate::support::{refusal, rng, triangle_in};

const PIECES: [&str; 24] = [
    "\n",
    "\r",
    "\t",
    " ",
    ",",
    ";",
    "\"",
    "#",
    "%",
    "*",
    "[",
    "]",
    "<",
    "{'",
    "-",
    ".",
    "0",
    "e999",
    "inf",
    "nan",
    "é",
    "\0",
    "4294967295",
    "9223372036854775807",
];

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let mut samples = files(&Graph::random(&mut rng(1), 5, 0.6, 2..=9, false));
    let texts = [
        ("g.tsp", &*coordinates("GEO", "1.5 2")),
        (
            "m.tsp",
            "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3\n",
        ),
        ("m.net", "*Vertices 2\n*Matrix\n0 1\n1 0\n*Arcslist\n1 2\n"),
        ("s.mtx", "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n"),
        ("t.csv", "A title,,\n,source,target,weight\n0,\"a,b\",c,1.5\n1,c,d,2e1\n"),
        ("m.csv", ";a;b;c\na;0;1,5;\nb;2;0;3\nc;;4;0\n"),
        ("n.txt", "3\na 0 1 2\nb 1 0 3\nc 2 3 0\n"),
        ("x.txt", "a b {'weight': 1}\nb c {'weight': 2}\n"),
        ("p.txt", &"1 20 300\n20 4000 -5.5\n4000 1 123456789\n".repeat(4)),
        ("w.csv", "name,weight\na,1\nb,2\n"),
        ("b.csv", "name,tea,prefers\na,1,\"min(price, 2) / (count - 1)\"\nb,2,\n"),
    ];
    samples.extend(texts.map(|(name, text)| (name, text.into())));
    samples
}

fn damaged(rng: &mut impl Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(start + [0, 1, 1, 3, 20, 10_000].choose(rng).unwrap());
        let replacement = match rng.random_range(0..5) {
            0 => Vec::new(),
            1 => vec![rng.random()],
            2 => bytes[start..end].repeat(2),
            _ => PIECES.choose(rng).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

#[test]
fn no_damage_makes_a_reader_panic() {
    let setting = |name, default| std::env::var(name).map_or(default, |number| number.parse::<usize>().unwrap());
    let (rounds, first_seed) = (setting("TRIGON_FUZZ_ROUNDS", 150), (setting("TRIGON_FUZZ_SEED", 0) as u64) << 40);
    let (engine, samples) = (Engine::new(&Settings::default().threads(1).memory(16 << 20)).unwrap(), samples());
    let (mut answers, mut faults) = (0, Vec::new());
    for (seed, (name, sample)) in (first_seed..).zip(samples.iter().cycle()).take(rounds * samples.len()) {
        let rng = &mut rng(seed);
        let content = damaged(rng, sample.clone());
        let input = Input::bytes(*name, content.clone());
        let job = match rng.random_range(0..10) {
            0 => Job::new(Product::default(), [input.clone(), input]).output(Output::Memory),
            1 => Job::new(Dominance::default().front(true), [input]),
            2 => Job::new(Match::default(), [input.clone(), input]),
            3 => Job::new(Arbitrage::default(), [input]),
            4 => triangle_in("g.txt", "a b\n")
                .reading(ReadOptions::default().vertex_weights(VertexWeights::Table(input))),
            _ => Job::new(Triangle::default(), [input]),
        };
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job.run(&engine))) {
            Ok(Ok(_)) => answers += 1,
            Ok(Err(Error::BadInput(_))) => {}
            _ => faults.push(format!(
                "{} of {name}: {}",
                job.problem.name(),
                content[..content.len().min(200)].escape_ascii()
            )),
        }
    }
    assert!(faults.is_empty(), "{} faults, such as:\n{}", faults.len(), faults[..faults.len().min(20)].join("\n"));
    assert!(answers > rounds, "too few damaged files got as far as an answer");
}

#[test]
fn a_cut_file_is_refused_wherever_its_format_can_tell() {
    let cannot_tell = ["g.net", "out.g", "g.csv"];
    for (name, content) in files(&Graph::random(&mut rng(2), 9, 0.6, 2..=9, false))
        .into_iter()
        .filter(|(name, _)| !cannot_tell.contains(name))
    {
        assert!(refusal(&triangle_in(name, &content[..content.len() * 3 / 4])).starts_with(name));
    }
}
