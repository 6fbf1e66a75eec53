// The words around a word, from which the user picks a phrase.

import { element } from "./common.js";

const WORD = /[\p{L}\p{N}\p{M}&]+(?:['’-][\p{L}\p{N}\p{M}]+)*/gu;
const NEIGHBOURS = 4; // that are offered on each side

export class Phrase {
  /** `context` is the text before the word, the word, and the text after it. */
  constructor([before, written, after], isPhraseAlready) {
    const wordsIn = (text, offset) =>
      [...text.matchAll(WORD)].map(({ 0: word, index }) => ({ start: offset + index, end: offset + index + word.length }));
    const own = { start: before.length, end: before.length + written.length };
    const earlier = wordsIn(before, 0).slice(-NEIGHBOURS);
    this.written = written;
    this.sentence = before + written + after;
    this.isPhraseAlready = isPhraseAlready;
    this.words = [...earlier, own, ...wordsIn(after, own.end).slice(0, NEIGHBOURS)];
    this.first = this.last = this.own = earlier.length;
  }

  get text() {
    return this.sentence.slice(this.words[this.first].start, this.words[this.last].end);
  }

  get isOneWord() {
    return this.first === this.last && !this.isPhraseAlready;
  }

  /** Lengthen the phrase as far as a word, or if it has that word, shorten it to leave it out. */
  toggle(number) {
    if (number < this.own) this.first = number < this.first ? number : number + 1;
    if (number > this.own) this.last = number > this.last ? number : number - 1;
  }

  chips(onChange) {
    return this.words.map(({ start, end }, number) => {
      const onclick = () => {
        this.toggle(number);
        onChange();
      };
      const ariaPressed = this.first <= number && number <= this.last;
      const button = { name: number, ariaPressed, ariaDisabled: number === this.own, onclick };
      return element("button", button, this.sentence.slice(start, end));
    });
  }
}
