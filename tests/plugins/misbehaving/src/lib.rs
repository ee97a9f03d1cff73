//! A plugin that behaves as its file is named: `libterpd_panics_plugin.so` panics.
//!
//! Under any name that is not a fault, it is an honest, complete backend that tries every program.

use std::ffi::CStr;
use std::fs::OpenOptions;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{self, Command};
use std::time::Duration;

use nix::libc;
use terpd_plugin_api::{Backend, Description, Error, Flow, Host, Job, OptionSpec, Outcome};
use terpd_plugin_api::{Example, Problem, Program, Progress, View};

terpd_plugin_api::export_backend!(Misbehaving);

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: extern "C" fn() = on_load;

extern "C" fn on_load() {
    match name().as_str() {
        "aborts_loading" => process::abort(),
        "segfaults_loading" => segfault(),
        "hangs_loading" => hang(),
        _ => {}
    }
}

fn name() -> String {
    // SAFETY: `dladdr` fills in `info` for an address of this library, with a terminated path.
    let path = unsafe {
        let mut info = std::mem::zeroed();
        libc::dladdr(on_load as *const libc::c_void, &mut info);
        CStr::from_ptr(info.dli_fname).to_string_lossy()
    };
    let name = path.rsplit_once("libterpd_").map(|(_, file)| file);
    let name = name.and_then(|file| file.strip_suffix("_plugin.so"));
    name.unwrap_or("unhinted").into()
}

fn segfault() -> ! {
    // SAFETY: none. The first page is never mapped, and the crash is the point.
    unsafe { std::ptr::without_provenance_mut::<u64>(8).write_volatile(1) };
    unreachable!()
}

fn hang() -> ! {
    loop {
        std::thread::park();
    }
}

struct Misbehaving;

impl Backend for Misbehaving {
    fn describe(&self) -> Description {
        let name = name();
        assert!(name != "panics_loading", "no description today");
        let view = if name == "gates" {
            View::Gates
        } else {
            View::Graph
        };
        let mut description = Description::new(&name, "0.0.1", view);
        description.complete = name != "incomplete" && name != "unsure";
        description.incremental = name == "learner";
        description.options = vec![
            OptionSpec::text("log", "", "A file to which it adds a line for each step"),
            OptionSpec::flag("idle", false, "Find nothing, until told to stop"),
        ];
        description
    }

    fn solve(&self, job: &Job, host: &dyn Host) -> Result<Outcome, Error> {
        let name = name();
        let start = job.start.as_ref().map(|program| &program.0);
        log(job, &format!("{name} seed={} start={start:?}", job.seed));
        if name == "forgetful" || name == "learner" {
            log(job, &format!("process {}", process::id()));
        }
        let count = job.problem.params.len();
        let offer = |values| match host.offer(&Program(values)) {
            Flow::Continue => Ok(Outcome::GaveUp("that was all".into())),
            Flow::Stop => Ok(Outcome::Stopped),
        };
        match name.as_str() {
            "panics" => panic!("an index was out of range"),
            "aborts" => process::abort(),
            "segfaults" => segfault(),
            "exits" => process::exit(0),
            "stubborn" => hang(),
            "glutton" => return Ok(eat_memory()),
            "wrong" => return offer(vec![0; count]),
            "out_of_domain" => return offer(vec![u32::MAX; count]),
            "misshapen" => return offer(vec![0; count + 1]),
            "incomplete" | "liar" => return Ok(Outcome::Unsatisfiable),
            "misses" => {
                let progress = Progress::default().measure("laps", 7.0);
                host.progress(progress.nearest(Program(vec![3; count])));
                log(job, "reported");
            }
            "guesses_and_fails" | "misses_and_fails" => {
                let value = if name == "misses_and_fails" { 2 } else { 0 };
                host.progress(Progress::default().nearest(Program(vec![value; count])));
                return Err(Error::failed("its solver died"));
            }
            "breeds_a_glutton" => {
                let script = "setsid sh -c 'hoard=$(yes | head -c 100000000); sleep 300' &";
                Command::new("sh")
                    .args(["-c", script])
                    .status()
                    .map_err(Error::failed)?;
            }
            "persistent" => drop(offer(vec![0; count])),
            "prints" => println!("hello \u{1b}[31mfrom the plugin"),
            "breeds" => leave_grandchildren(job)?,
            "breeds_and_aborts" => leave_grandchildren(job).map(|()| process::abort())?,
            _ => {}
        }
        if job.options.flag("idle")? {
            while host.checkpoint() == Flow::Continue {
                std::thread::sleep(Duration::from_millis(1));
            }
            return Ok(Outcome::Stopped);
        }
        Ok(try_every_program(&job.problem, host))
    }
}

fn log(job: &Job, line: &str) {
    let path = job.options.text("log").unwrap_or_default();
    if let Ok(mut file) = OpenOptions::new().create(true).append(true).open(path) {
        let _ = file.write_all(format!("{line}\n").as_bytes());
    }
}

/// Takes 400 MB, and then blames the Problem.
fn eat_memory() -> Outcome {
    let mut hoard = Vec::new();
    for _ in 0..400 {
        hoard.push(vec![1_u8; 1 << 20]);
        std::thread::sleep(Duration::from_millis(5));
    }
    std::hint::black_box(hoard);
    Outcome::Unsatisfiable
}

/// Starts one process in its own group, and one whose parent exits at once.
fn leave_grandchildren(job: &Job) -> Result<(), Error> {
    let apart = Command::new("sleep").arg("300").process_group(0).spawn();
    apart.map_err(Error::failed)?;
    let orphan = Command::new("sh")
        .args(["-c", "setsid sleep 300 &"])
        .status();
    orphan.map_err(Error::failed)?;
    log(job, "bred");
    Ok(())
}

fn try_every_program(problem: &Problem, host: &dyn Host) -> Outcome {
    let fits = |program: &Program, example: &Example| match (&problem.graph, &problem.gates) {
        (_, Some(gates)) => gates.fits(program, example),
        (Some(graph), _) => graph.misses(program, example) == 0,
        _ => false,
    };
    let mut program = Program(vec![0; problem.params.len()]);
    let mut examples = problem.examples.clone();
    while host.checkpoint() == Flow::Continue {
        let is_right = examples.iter().all(|example| fits(&program, example));
        if is_right && host.offer(&program) == Flow::Stop {
            break;
        }
        examples.extend(host.further_examples());
        let mut cells = program.0.iter_mut().zip(&problem.params);
        let carried_out = cells.all(|(value, cell)| {
            *value = (*value + 1) % cell.size;
            *value == 0
        });
        if carried_out {
            return Outcome::Unsatisfiable;
        }
    }
    Outcome::Stopped
}
