//! The library against brute force, through its public interface. Every random input comes from a fixed seed.

mod brute;
mod cancelling;
mod cliffs;
mod columnar;
mod damage;
mod dialects;
mod distances;
mod formats;
mod graphs;
mod limits;
mod markets;
mod messages;
mod numbers;
mod patterns;
mod products;
mod routes;
mod scores;
mod support;
mod tables;
mod triangles;
