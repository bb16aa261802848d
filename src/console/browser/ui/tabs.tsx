import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';

interface Props<Name extends string> {
  label: string;
  names: Name[];
  selected: Name;
  onSelect(name: Name): void;
  tools: ComponentChildren;
  children: ComponentChildren;
}

/** A card with tabs. They are one stop for the Tab key, and the arrow keys, Home and End choose among them. */
export function Tabs<Name extends string>({ label, names, selected, onSelect, tools, children }: Props<Name>): VNode {
  const id = useId();
  const onKeyDown = (event: KeyboardEvent): void => {
    const at = names.indexOf(selected);
    const index = { ArrowLeft: at - 1, ArrowRight: (at + 1) % names.length, Home: 0, End: -1 }[event.key];
    const name = index === undefined || event.altKey ? undefined : names.at(index);
    if (name === undefined) return;
    event.preventDefault();
    onSelect(name);
    document.getElementById(id + name)?.focus();
  };
  return (
    <section class="card" aria-label={label}>
      <header class="tabbed">
        <div role="tablist" aria-label={label} onKeyDown={onKeyDown}>
          {names.map((name) => (
            <button
              key={name}
              id={id + name}
              type="button"
              role="tab"
              aria-selected={name === selected}
              aria-controls={id}
              tabIndex={name === selected ? 0 : -1}
              onClick={() => onSelect(name)}
            >
              {name}
            </button>
          ))}
        </div>
        {tools}
      </header>
      <div id={id} role="tabpanel" aria-labelledby={id + selected}>
        {children}
      </div>
    </section>
  );
}
