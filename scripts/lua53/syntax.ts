// Reads and rewrites JavaScript with acorn, so that no change depends on spacing or lands in a comment or a string.
import { type AnyNode, type Comment, type Options, type Program, parse, type Token, tokenizer } from 'acorn';

const OPTIONS: Options = { ecmaVersion: 2022 };

export interface Span {
  start: number;
  end: number;
}

/** What is to stand in a span's place. An empty span inserts it. */
export interface Change extends Span {
  text: string;
}

export class Script {
  readonly text: string;
  readonly program: Program;
  readonly tokens: Token[] = [];
  readonly comments: Comment[] = [];

  /** Throws unless `text` is a whole, valid script. */
  constructor(text: string) {
    this.text = text;
    this.program = parse(text, { ...OPTIONS, onToken: this.tokens, onComment: this.comments });
  }

  textOf({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  /** Every node, each before those inside it. */
  nodes(): AnyNode[] {
    const nodes: AnyNode[] = [];
    const visit = (value: unknown): void => {
      if (typeof value !== 'object' || value === null) return;
      if ('type' in value) nodes.push(value as AnyNode);
      for (const inner of Object.values(value)) visit(inner);
    };
    visit(this.program);
    return nodes;
  }

  /** Each run of tokens that are those of `fragment`, which need not be a whole statement. */
  find(fragment: string): Span[] {
    const wanted = [...tokenizer(fragment, OPTIONS)].map(({ start, end }) => fragment.slice(start, end));
    const words = this.tokens.map((token) => this.textOf(token));
    return this.tokens.flatMap(({ start }, first) => {
      const isMatch = wanted.every((word, offset) => words[first + offset] === word);
      return isMatch ? [{ start, end: (this.tokens[first + wanted.length - 1] as Token).end }] : [];
    });
  }

  /** Throws if two changes overlap, or if the result does not parse. */
  changed(changes: readonly Change[]): Script {
    let text = '';
    let copied = 0;
    for (const change of [...changes].sort((left, right) => left.start - right.start)) {
      if (change.start < copied) throw new Error(`two changes overlap at "${this.textOf(change)}"`);
      text += this.text.slice(copied, change.start) + change.text;
      copied = change.end;
    }
    return new Script(text + this.text.slice(copied));
  }
}
