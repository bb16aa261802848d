// The bundler gives a script file as its text.
declare module '*.lua' {
  const source: string;
  export default source;
}

declare module '*.tcl' {
  const source: string;
  export default source;
}
