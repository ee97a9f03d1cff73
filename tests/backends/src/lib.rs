//! Tests of every backend against the verifier, and of the exports against outside solvers.
#![cfg(test)]

mod circuits;
mod corner_cases;
mod exports;
mod large_domains;
mod library;
mod manual;
mod operators;
mod outside_solvers;
mod random_models;
mod random_words;
mod stopping;
mod trial;
mod z3_versions;
