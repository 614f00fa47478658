/** A command in a page's console block, with the lines that continue it, and what it is shown to print. */
export const STEP = /^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ |```).*\n)*)/gm;
