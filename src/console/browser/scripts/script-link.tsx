import { createContext, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { scriptUrl } from '../routes.ts';

/** The tenant that the key acts as. The admin key sees every tenant's jobs, but only this one's scripts. */
export const OwnTenant = createContext('');

/** Another tenant's script gets no link, which would lead to a namesake or to nothing. */
export function ScriptLink({ name, tenant }: { name: string; tenant: string }): VNode {
  return <span>script {tenant === useContext(OwnTenant) ? <a href={scriptUrl(name)}>{name}</a> : name}</span>;
}
