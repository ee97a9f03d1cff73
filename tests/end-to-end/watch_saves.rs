//! However files are saved, the last content wins, and nothing else starts a search.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::symlink;

use nix::sys::signal::Signal;

use crate::sandbox::{MODEL, Sandbox, assert_has, data};
use crate::watcher::{Watcher, sandbox};

const DATA: &str = "w/add_data.json";

/// Runs a scenario with file events, and again with polling.
fn in_both_modes(scenario: impl Fn(&Sandbox, &Watcher)) {
    for flags in ["", "--poll"] {
        let sandbox = sandbox(&[]);
        scenario(&sandbox, &Watcher::settled(&sandbox, flags));
    }
}

fn swap_link(sandbox: &Sandbox, link: &str, target: &str) {
    symlink(sandbox.path(target), sandbox.path("w/.link")).unwrap();
    sandbox.rename("w/.link", link);
}

#[test]
fn an_edit_gives_a_new_program_and_a_syntax_error_does_not_end_the_watch() {
    let sandbox = sandbox(&[]);
    let watcher = Watcher::settled(&sandbox, "");
    sandbox.write("w/add.py", MODEL.replace("(a + b)", "(a + b"));
    assert_eq!(watcher.until_status("error")["task"], "add");
    assert_has(&sandbox.read("log"), "w/add.py:");
    sandbox.write("w/add.py", MODEL.replace("a + b", "a - b"));
    watcher.until_offset("add", 7);
    watcher.process.signal(Signal::SIGTERM);
    watcher.process.finish().exits(130);
    sandbox.assert_nothing_is_left();
}

#[test]
fn saves_by_rename_are_seen_several_in_a_row() {
    in_both_modes(|sandbox, watcher| {
        for offset in 4..7 {
            sandbox.write("w/sed1234", data(offset));
            sandbox.rename("w/sed1234", DATA);
            watcher.until_offset("add", offset);
        }
    });
}

#[test]
fn a_save_by_temporary_file_and_backup_is_seen() {
    in_both_modes(|sandbox, watcher| {
        sandbox.write("w/add_data.json.tmp", data(6));
        sandbox.rename(DATA, "w/add_data.json~");
        sandbox.rename("w/add_data.json.tmp", DATA);
        fs::remove_file(sandbox.path("w/add_data.json~")).unwrap();
        watcher.until_offset("add", 6);
    });
}

#[test]
fn symlinks_are_followed_out_of_the_tree_and_may_be_swapped() {
    in_both_modes(|sandbox, watcher| {
        sandbox.write("v1/examples", data(4));
        sandbox.write("v2/examples", data(6));
        swap_link(sandbox, "current", "v1");
        swap_link(sandbox, DATA, "current/examples");
        watcher.until_offset("add", 4);
        sandbox.write("v1/examples", data(5));
        watcher.until_offset("add", 5);
        swap_link(sandbox, "current", "v2");
        watcher.until_offset("add", 6);
    });
}

#[test]
fn an_edit_that_keeps_size_and_mtime_is_seen() {
    in_both_modes(|sandbox, watcher| {
        let mut file = File::options()
            .write(true)
            .open(sandbox.path(DATA))
            .unwrap();
        let modified = file.metadata().unwrap().modified().unwrap();
        file.write_all(data(4).as_bytes()).unwrap();
        file.set_modified(modified).unwrap();
        drop(file);
        watcher.until_offset("add", 4);
    });
}

#[test]
fn tasks_and_folders_come_move_and_go() {
    in_both_modes(|sandbox, watcher| {
        sandbox.write("w/a/b/add_new_data.yaml", data(4));
        watcher.until_offset("a/b/add_new", 4);
        sandbox.rename("w/a", "w/c");
        watcher.event("removed", "a/b/add_new");
        watcher.until_offset("c/b/add_new", 4);
        sandbox.write("w/c/b/add_new_data.yaml", data(5));
        watcher.until_offset("c/b/add_new", 5);
        sandbox.rename("w/c/b/add_new_data.yaml", "w/c/add_old_data.yaml");
        watcher.until_offset("c/add_old", 5);
        fs::remove_dir_all(sandbox.path("w/c")).unwrap();
        watcher.event("removed", "c/add_old");
        assert!(!sandbox.path("w/.terpd/c").exists());
    });
}

#[test]
fn the_root_may_be_removed_and_made_again() {
    in_both_modes(|sandbox, watcher| {
        for (offset, waits) in [(4, true), (5, false)] {
            fs::remove_dir_all(sandbox.path("w")).unwrap();
            if waits {
                watcher.event("removed", "add");
            }
            sandbox.write("w/add.py", MODEL);
            sandbox.write(DATA, data(offset));
            watcher.until_offset("add", offset);
            sandbox.run("watch w").refuses(&["already watching"]);
        }
        sandbox.write(DATA, data(6));
        watcher.until_offset("add", 6);
    });
}

#[test]
fn a_half_written_file_is_an_error_until_it_is_whole() {
    in_both_modes(|sandbox, watcher| {
        let text = data(8);
        let (first, rest) = text.as_bytes().split_at(10);
        let mut file = File::create(sandbox.path(DATA)).unwrap();
        file.write_all(first).unwrap();
        watcher.until_status("error");
        file.write_all(rest).unwrap();
        watcher.until_offset("add", 8);
    });
}

#[test]
fn after_a_burst_of_saves_the_last_one_stands() {
    in_both_modes(|sandbox, watcher| {
        for save in 0..99 {
            sandbox.write(DATA, data(save % 9));
        }
        sandbox.write(DATA, data(9));
        watcher.until_offset("add", 9);
        watcher.assert_quiet(sandbox);
        assert_has(&sandbox.read("w/.terpd/add.json"), r#""offset":9"#);
    });
}

#[test]
fn swap_files_and_saves_that_change_nothing_start_no_search() {
    in_both_modes(|sandbox, watcher| {
        for name in [
            ".add.py.swp",
            "add.py~",
            "#add.py#",
            ".#add_data.json",
            "4913",
            "notes.txt",
        ] {
            sandbox.write(&format!("w/{name}"), "anything");
        }
        sandbox.write("w/same", data(3));
        sandbox.rename("w/same", DATA);
        watcher.assert_quiet(sandbox);
    });
}

#[test]
fn only_affected_tasks_run_again_the_last_edited_first() {
    let sandbox = sandbox(&[]);
    sandbox.write("w/other/mul.py", MODEL.replace("a + b", "a * b"));
    sandbox.write("w/other/mul_data.json", r#"[{"x": 1, "y": 4}]"#);
    sandbox.write("w/add_z_data.json", data(4));
    let watcher = Watcher::start(&sandbox, "");
    for _ in 0..3 {
        watcher.until_status("solved");
    }
    // Held still, it sees both edits at once.
    watcher.process.signal(Signal::SIGSTOP);
    sandbox.write("w/add.py", format!("{MODEL}# a comment\n"));
    sandbox.write("w/add_z_data.json", data(5));
    watcher.process.signal(Signal::SIGCONT);
    assert_eq!(watcher.next()["task"], "add_z");
    let mut tasks = [(); 2].map(|()| watcher.until_status("solved")["task"].to_string());
    tasks.sort();
    assert_eq!(tasks, [r#""add""#, r#""add_z""#]);
    watcher.assert_quiet(&sandbox);
}

#[test]
fn a_task_without_a_model_says_so_until_one_appears() {
    let sandbox = sandbox(&[]);
    let watcher = Watcher::settled(&sandbox, "");
    sandbox.write("w/sum_data.json", data(2));
    assert_has(&watcher.until_status("error").to_string(), "no model");
    sandbox.write("w/sum.py", MODEL);
    watcher.until_offset("sum", 2);
}

#[test]
fn threads_descriptors_and_memory_stay_flat_over_many_edits() {
    let sandbox = sandbox(&[]);
    let watcher = Watcher::settled(&sandbox, "--jobs 1");
    let process = format!("/proc/{}", watcher.process.id());
    let count = |what: &str| fs::read_dir(format!("{process}/{what}")).unwrap().count();
    let resident_pages = || {
        let figures = fs::read_to_string(format!("{process}/statm")).unwrap();
        figures.split(' ').nth(1).unwrap().parse::<usize>().unwrap()
    };
    let edit = |times: u32| {
        for offset in (0..times).map(|edit| edit % 2) {
            sandbox.write(DATA, data(offset));
            watcher.until_offset("add", offset);
        }
        crate::sandbox::wait_until("the workers have gone", || sandbox.processes().len() == 1);
    };
    edit(20);
    let (threads, descriptors, pages) = (count("task"), count("fd"), resident_pages());
    edit(100);
    crate::sandbox::wait_until("all is as it was", || {
        count("task") <= threads && count("fd") <= descriptors
    });
    assert!(resident_pages() < pages + pages / 4);
}
