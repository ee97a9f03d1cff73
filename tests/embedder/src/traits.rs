//! The traits of each public type, the automatic ones included. It passes by compiling.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;

use serde::Serialize;
use serde::de::DeserializeOwned;
use terpd_plugin_api::abi::{LoadError, message};
use {terpd_engine as engine, terpd_lang as lang, terpd_plugin_api as api};

macro_rules! have {
    ([$($bounds:tt)+]: $($name:ty),+) => {
        const _: fn() = || {
            fn check<T: $($bounds)+>() {}
            $(check::<$name>();)+
        };
    };
}

trait Shared: Send + Sync + 'static {}
impl<T: Send + Sync + 'static> Shared for T {}

trait Data: Shared + Clone + Debug {}
impl<T: Shared + Clone + Debug> Data for T {}

trait Message: Data + Serialize + DeserializeOwned {}
impl<T: Data + Serialize + DeserializeOwned> Message for T {}

have!([Shared + Clone]: engine::Input, engine::Event, engine::WatchEvent);
have!([Shared + Clone + Default]: engine::Engine, engine::Config);
have!([Shared + Clone + Serialize]: engine::Report);
have!([Data + Default]: engine::Cancel, lang::Settings, api::GraphBuilder);
have!([Data + Default + PartialEq]: engine::Settings);
have!([Data + Eq + Display + FromStr<Err = String>]: engine::BackendOption);
have!([Data + Serialize]: engine::BackendInfo);
have!([Data + Serialize + PartialEq]: engine::BackendReport);
have!([Data + Serialize + Copy + Default + PartialEq]: engine::Seconds);
have!([Data + Serialize + Copy + Eq]: engine::Stopped, engine::BackendOutcome, lang::Severity);
have!([Data + Serialize + Eq]: engine::Score, engine::Ambiguity, engine::Disagreement, engine::Near);
have!([Data + Serialize + Eq]: engine::Core, engine::Minimum, engine::NearestMiss);
have!([Data + Serialize + Eq]: engine::FailedExample);
have!([Data + Serialize + Eq + Default]: engine::Programs);
have!([Message + Copy + Eq]: engine::Status);

have!([Shared + Debug]: lang::Task);
have!([Data]: lang::Batch, lang::Run);
have!([Data + Eq]: lang::Array, lang::Miss, api::conformance::Finding);
have!([Data + Eq + Copy]: lang::Kind, api::Flow);
have!([Data + Eq + Hash]: lang::Grid, lang::Source, lang::Sources);
have!([Data + Eq + Error]: lang::Failure);
have!([Data + Eq + Error + From<lang::Diagnostic>]: lang::CompileError);
have!([Data + Eq + Error + Serialize]: lang::Diagnostic);
have!([Data + Copy + PartialEq + Serialize]: lang::Size);
have!([Message + Default + Eq + Hash]: lang::Cells, api::Example, api::Program);

have!([Shared + Error]: LoadError);
have!([Message]: api::Job, message::Request, message::Reply, message::Event);
have!([Message + PartialEq]: api::Description, api::OptionSpec, api::Arm, api::Statement);
have!([Message + PartialEq + Display]: api::OptionKind, api::OptionValue);
have!([Message + PartialEq + Default]: api::Problem, api::Graph, api::Gates);
have!([Message + PartialEq + Default]: api::Options, api::Progress);
have!([Message + Eq]: api::Outcome, api::Variable);
have!([Message + Eq + Copy]: api::Origin);
have!([Message + Eq + Display]: api::Cell);
have!([Message + Eq + Error]: api::Error);
have!([Message + Eq + Hash]: api::Node, api::Op, api::Table);
have!([Message + Eq + Hash + Copy]: api::View);
have!([Message + Ord + Hash + Copy]: api::ParamId, api::InputId, api::NodeId, api::TableId);
have!([Message + Ord + Hash + Copy]: api::VariableId);

have!([Data + Copy + Default]: terpd_sat::Sat, terpd_smt::Smt, terpd_ilp::Ilp, terpd_fmgd::Fmgd);
have!([Data + Copy + Default]: terpd_sketch::Sketch);
have!([Data + Copy + Default + Eq]: terpd_fmgd::Tally);
