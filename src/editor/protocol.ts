// What the server and a project's process say to each other.
import type {
  CompletionItem,
  Diagnostic,
  DocumentLink,
  Hover,
  InlayHint,
  Location,
  Position,
} from "vscode-languageserver";

/** A position in a file, whose text has no byte-order mark. */
export interface Spot {
  readonly file: string;
  readonly position: Position;
}

/** What the editor has said that it can show. */
export interface Abilities {
  readonly takesMarkdown: boolean;
  readonly takesSnippets: boolean;
}

/** The questions that a project answers, each with its argument and its answer. */
export interface Questions {
  /** `files` are the real paths of all that the loads read. */
  diagnostics(argument: null): { byFile: [file: string, diagnostics: Diagnostic[]][]; files: string[] };
  hover(spot: Spot & Abilities): Hover | null;
  hints(file: string): InlayHint[];
  definition(spot: Spot): Location[];
  references(spot: Spot): Location[];
  links(file: string): DocumentLink[];
  completion(spot: Spot & Abilities): CompletionItem[];
}

export interface Question {
  readonly id: number;
  readonly method: keyof Questions;
  readonly argument: unknown;
  /** The unsaved texts that have changed since the last question. `null` is a file that was closed. */
  readonly drafts: readonly (readonly [file: string, text: string | null])[];
}

export type Message =
  | { readonly id: number; readonly answer: unknown }
  /** The options cannot be used. */
  | { readonly failure: string }
  /** The options module has run. These are its files. */
  | { readonly modules: readonly string[] }
  /** A file has changed on disk. */
  | { readonly isStale: true };
