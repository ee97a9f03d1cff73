//! The words view, specialised to one example after another.

use std::borrow::Cow;

use terpd_plugin_api::{Example, Job, NodeId, Word, WordOp, Words, WordsBuilder};

/// `job`, with the words view in place of the graph view if its Problem has only the latter.
pub fn with_words(job: &Job) -> Cow<'_, Job> {
    let (None, Some(graph)) = (&job.problem.words, &job.problem.graph) else {
        return Cow::Borrowed(job);
    };
    let mut problem = job.problem.without_views();
    problem.words = Some(graph.clone().into());
    let mut job = job.clone();
    job.problem = problem.into();
    Cow::Owned(job)
}

/// One growing circuit of params and constants. Examples share whatever they compute alike.
pub struct WordInstances<'a> {
    template: &'a Words,
    builder: WordsBuilder,
}

impl<'a> WordInstances<'a> {
    /// No example yet.
    pub fn new(template: &'a Words) -> Self {
        Self {
            template,
            builder: WordsBuilder::new(),
        }
    }

    /// The nodes of all the examples so far. None is an input.
    pub fn words(&self) -> &Words {
        self.builder.words()
    }

    /// To derive further nodes from those.
    pub fn builder(&mut self) -> &mut WordsBuilder {
        &mut self.builder
    }

    /// Adds an example. Returns each node that it prescribes, with the value that it must have,
    /// which may lie beyond the node's largest.
    pub fn add(&mut self, example: &Example) -> Vec<(NodeId, u32)> {
        let demands: Vec<_> = self.template.demands(example).collect();
        let mut demands = self.specialise(example, &demands);
        demands.retain(|&(node, value)| self.builder.value(node) != Some(value.into()));
        demands
    }

    /// Claims about the values of the template's nodes, as claims about those of `example`.
    pub fn specialise(
        &mut self,
        example: &Example,
        claims: &[(NodeId, u32)],
    ) -> Vec<(NodeId, u32)> {
        let (roots, values): (Vec<NodeId>, Vec<u32>) = claims.iter().copied().unzip();
        let fill_in = |builder: &mut WordsBuilder, node: &Word| match node.op {
            WordOp::Input(input) => Some(builder.constant(example.inputs[input.index()].into())),
            _ => None,
        };
        let images = self.builder.import(self.template, &roots, fill_in);
        images.into_iter().zip(values).collect()
    }
}
