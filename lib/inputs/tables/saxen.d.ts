declare module 'saxen' {
  type Decode = (text: string) => string;

  export class Parser {
    on(event: 'openTag', act: (name: string, attributes: () => Record<string, string>, decode: Decode) => void): void;
    on(event: 'closeTag', act: (name: string) => void): void;
    on(event: 'text', act: (text: string, decode: Decode) => void): void;
    on(event: 'cdata', act: (text: string) => void): void;
    parse(xml: string): void;
  }
}
