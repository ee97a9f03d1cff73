//! The first release's messages. As there, an unknown field is skipped, and an unknown variant or
//! a number that outgrows its type is an error.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Describe,
    Check(IgnoredAny),
    Solve(Job),
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    Described {
        name: &'static str,
        version: &'static str,
        view: &'static str,
        complete: bool,
    },
    Checked,
    Ended(Outcome),
    Error(Error),
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Candidate(Vec<u32>),
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Stopped,
    Unsatisfiable,
    GaveUp(&'static str),
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Error {
    Failed(String),
}

#[derive(Deserialize)]
pub struct Job {
    pub problem: Problem,
}

#[derive(Deserialize)]
pub struct Problem {
    pub params: Vec<Cell>,
    pub examples: Vec<Example>,
    pub graph: Graph,
}

#[derive(Deserialize)]
pub struct Cell {
    pub size: u32,
}

#[derive(Deserialize)]
pub struct Example {
    pub inputs: Vec<u32>,
    pub outputs: Vec<Option<u32>>,
}

#[derive(Deserialize)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub tables: Vec<Table>,
    pub outputs: Vec<u32>,
    pub conditions: Vec<u32>,
}

#[derive(Deserialize)]
pub struct Node {
    pub op: Op,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Op {
    Const(u32),
    Param(u32),
    Input(u32),
    Table(u32, Vec<u32>),
    Select(u32, Vec<u32>),
}

#[derive(Deserialize)]
pub struct Table {
    pub shape: Vec<u32>,
    pub values: Vec<u32>,
}

pub fn encode(body: &impl Serialize) -> Vec<u8> {
    rmp_serde::to_vec_named(&(1, body)).expect("messages are plain data")
}

pub fn decode(bytes: &[u8]) -> Result<Request, String> {
    match rmp_serde::from_slice(bytes) {
        Ok((1_u32, request)) => Ok(request),
        Ok((version, _)) => Err(format!("a message of version {version}")),
        Err(error) => Err(format!("an unreadable message: {error}")),
    }
}
