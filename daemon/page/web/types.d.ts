// What the daemon sends. Every value of a model is a string, so that none is rounded.

type Status = "solved" | "unsatisfiable" | "unknown" | "error";
type State = Status | "waiting" | "searching" | "paused";

interface Row {
  state: State;
  summary: string;
  result: number | null;
}

interface News {
  version: number;
  folder: string;
  whole: boolean;
  tasks: [string, Row][];
  notices: { number: number; time: number; diagnostic: Diagnostic }[];
  search: Search | null;
}

interface Diagnostic {
  severity: "error" | "warning";
  message: string;
  file: string | null;
  line: number | null;
  column: number | null;
  help?: string;
  source: [string, string, string] | null;
}

interface Series {
  points: [number, number][];
  last: string;
}

interface Backend {
  name: string;
  outcome: string | null;
  detail: string | null;
  ended: number | null;
  seconds: number;
  holds_since: number | null;
  measures: [string, number][];
  missed: Series;
  loss: Series;
}

interface Heat {
  backend: number;
  rows: { array: string; cell: string; values: string[] }[];
  omitted: number;
  frames: { seconds: number; loss: number; shades: string }[];
}

interface Search {
  seconds: number;
  stages: [number, string][];
  aside_since: number | null;
  backends: Backend[];
  lanes: [number, number | null][][];
  series: Partial<Record<string, Series>>;
  heat: Heat | null;
}

interface Cell {
  text: string;
  dead?: true;
  changed?: true;
  was?: string;
}

interface Listed {
  name: string;
  shape: number[];
  cells: (Cell | null)[];
  omitted: number;
}

interface Result {
  status: Status;
  reused: boolean;
  hypers: string[];
  program: { kind: "solution" | "unproved" | "miss" | "blame"; listing: Listed[] } | null;
  diagnostics: Diagnostic[];
  batches: { name: string; examples: number }[];
  report: string;
  says_more: boolean;
}

type Pieces = [text: string, isWrong: boolean][];

interface Run {
  row: number | null;
  skipped: boolean;
  failure: Diagnostic | null;
  inputs: { name: string; value: Pieces }[];
  outputs: { name: string; expected: Pieces | null; found: Pieces | null }[];
  vars: Listed[];
  steps: { place: string; source: string; depth: number; opens: boolean; text: string }[];
  page: number;
  recorded: number;
  unrecorded: number;
}

interface Replies {
  state: News;
  result: Result;
  python: { code: string } | { error: Diagnostic };
  examples: { marks: string };
  run: Run;
}

type Query = Record<string, string | number>;

/** Asks about one result. It gives null once that is no longer shown, or cannot be had. */
type Ask = <Path extends keyof Replies>(path: Path, query?: Query) => Promise<Replies[Path] | null>;
