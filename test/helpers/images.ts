// Stored scripts and kept interpreters, in a real interpreter on this thread.
import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { expect } from 'vitest';
import { LANGUAGES } from '../../sandboxes/registry.ts';
import type { Image, Language, Outcome, Sandbox, Start } from '../../sandboxes/types.ts';
import { asText, type RunOptions, scriptOf, UNSUPERVISED } from './sandbox.ts';

export const CLOCK_MS = 1_700_000_000_000;

export const languageOf = (id: string): Language => LANGUAGES.find((language) => language.id === id) as Language;

export const textOf = (output: string | Uint8Array | undefined): string => Buffer.from(output ?? '').toString();

export const resultOf = (outcome: Outcome): unknown => {
  expect(outcome.error).toBeNull();
  return JSON.parse(asText(outcome).resultJson);
};

/** Of every byte and field. */
export function fingerprint(image: Image): string {
  const hash = createHash('sha256');
  const add = (value: unknown): void => {
    if (ArrayBuffer.isView(value)) hash.update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    else if (value instanceof Map) add([...value]);
    else if (typeof value === 'object' && value !== null) for (const each of Object.entries(value).flat()) add(each);
    else hash.update(inspect(value, { maxStringLength: null }));
  };
  add(image);
  return hash.digest('hex');
}

export class Images {
  readonly language: Language;
  readonly assets: unknown;
  readonly sandbox: Sandbox;

  constructor(language: Language, assets: unknown) {
    this.language = language;
    this.assets = assets;
    this.sandbox = language.boot(assets);
  }

  static async boot(id: string): Promise<Images> {
    const language = languageOf(id);
    return new Images(language, await language.load());
  }

  prepare(setup: string, source = '', options: RunOptions = {}, clockMs = CLOCK_MS): Outcome {
    return this.sandbox.prepare(scriptOf(this.language, source, options), { source: setup, clockMs }, UNSUPERVISED);
  }

  imageOf(...args: Parameters<Images['prepare']>): Image {
    const { error, image } = this.prepare(...args);
    expect(error).toBeNull();
    return image as Image;
  }

  run(source: string, options: RunOptions = {}, start?: Start): Outcome {
    return this.sandbox.run(scriptOf(this.language, source, options), UNSUPERVISED, start);
  }

  /** Runs the image's stored script. */
  call(image: Image, options: RunOptions = {}): Outcome {
    return this.run('', options, { image, runs: 'stored', leavesImage: false });
  }

  keep(...args: Parameters<Images['prepare']>): Kept {
    return new Kept(this, this.imageOf(...args));
  }
}

export class Kept {
  image: Image;
  private readonly images: Images;

  constructor(images: Images, image: Image) {
    this.images = images;
    this.image = image;
  }

  /** With no source, the stored script. */
  run(source: string | null, options: RunOptions = {}, keepsRandom = false): Outcome {
    const runs = source === null ? 'stored' : 'source';
    const outcome = this.images.run(source ?? '', options, { image: this.image, runs, leavesImage: true, keepsRandom });
    this.image = outcome.image ?? this.image;
    return outcome;
  }
}
