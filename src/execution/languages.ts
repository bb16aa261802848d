// The languages this process serves, and why it cannot serve the others.
import type { Language } from '../../sandboxes/types.ts';
import type { Boot } from '../../workers/protocol.ts';
import { messageOf, Problem, quote } from '../model/problem.ts';
import { maxLimitBytes } from './script-heaps.ts';

export interface LanguageInfo
  extends Pick<Language, 'id' | 'aliases' | 'version' | 'defaultName' | 'notes' | 'realBytesPerByte' | 'canKeep'> {
  available: boolean;
  baselineBytes: number;
  /** The largest memory limit that this process can serve. */
  maxMemoryBytes: number;
  /** Why it is not available. */
  reason: string | null;
}

type Named = Pick<Language, 'id' | 'aliases'>;

/** By id or alias, in any letter case and with any spaces around it. */
export function findLanguage<Item extends Named>(languages: readonly Item[], name: string): Item | undefined {
  const wanted = name.trim().toLowerCase();
  return languages.find(({ id, aliases }) => id === wanted || aliases.includes(wanted));
}

export function nameLanguages(languages: readonly Named[]): string {
  return languages.map(({ id, aliases }) => (aliases.length > 0 ? `${id} (or ${aliases.join(', ')})` : id)).join(', ');
}

export class Languages {
  readonly all: readonly LanguageInfo[];
  /** What the workers boot from, by id. */
  readonly assets: Map<string, unknown>;

  private constructor(all: LanguageInfo[], assets: Map<string, unknown>) {
    this.all = all;
    this.assets = assets;
  }

  /** `served` names those the operator chose; null is all. None is available until `noteBoots`. */
  static async load(known: readonly Language[], served: readonly string[] | null): Promise<Languages> {
    const chosen = served?.map((name) => {
      const language = findLanguage(known, name);
      if (language !== undefined) return language;
      throw new Error(`There is no language ${quote(name)}. The languages are ${nameLanguages(known)}.`);
    });
    const assets = new Map<string, unknown>();
    const load = async (language: Language): Promise<LanguageInfo> => {
      const { id, aliases, version, defaultName, notes, realBytesPerByte, canKeep } = language;
      const info = {
        id,
        aliases,
        version,
        defaultName,
        notes,
        realBytesPerByte,
        canKeep,
        available: false,
        baselineBytes: 0,
        maxMemoryBytes: 0,
      };
      if (chosen?.includes(language) === false) return { ...info, reason: 'The operator left it out of --languages.' };
      try {
        assets.set(id, await language.load());
        return { ...info, reason: null };
      } catch (error) {
        return { ...info, reason: messageOf(error) };
      }
    };
    return new Languages(await Promise.all(known.map(load)), assets);
  }

  noteBoots(boots: readonly Boot[]): void {
    for (const boot of boots) {
      const info = findLanguage(this.all, boot.id);
      if (info === undefined) continue;
      if ('failure' in boot) {
        info.reason = boot.failure;
      } else {
        info.baselineBytes = boot.baselineBytes;
        info.maxMemoryBytes = maxLimitBytes(info, boot.heapLimitBytes);
      }
      info.available = info.reason === null;
    }
  }

  /** The language that a request names, if it can run here. */
  require(name: string): LanguageInfo {
    const info = findLanguage(this.all, name);
    if (info === undefined) {
      throw new Problem('unknown_language', `language ${quote(name)} is not one of ${nameLanguages(this.all)}.`);
    }
    if (!info.available) throw new Problem('language_unavailable', `${info.id} is not available: ${info.reason}`);
    return info;
  }
}
