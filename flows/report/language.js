// The reader's language: sentences from the catalogue, and the way that it writes numbers and dates.
// Babel extracts a call of t or tn only if its message is literal, and it stands neither in another such call nor in a template string.
"use strict";

const LOCALE = document.documentElement.lang;
const MESSAGES = new Map(Object.entries(JSON.parse(document.getElementById("messages").textContent)));
const SAMPLE_NUMBER = new Intl.NumberFormat(LOCALE).formatToParts(1234567.5);
const [DECIMAL_MARK, GROUP_MARK] = ["decimal", "group"].map((type) => SAMPLE_NUMBER.find((piece) => piece.type === type).value);

/** A catalogue has a form for each category that a whole number can fall in, in this order. */
const PLURALS = new Intl.PluralRules(LOCALE);
const PLURAL_FORMS = ["zero", "one", "two", "few", "many", "other"].filter((form) => Array.from({ length: 200 }, (_, count) => PLURALS.select(count)).includes(form));

/** In one pass, so that braces in users' text are left alone. */
function filled(sentence, fields) {
  return sentence.replace(/\{(\w+)\}/g, (_, name) => (typeof fields[name] === "number" ? exactly(fields[name]) : fields[name]));
}

function t(message, fields = {}) {
  return filled(MESSAGES.get(message) || message, fields);
}

function tn(one, many, count, fields = {}) {
  const form = MESSAGES.get(one)?.[PLURAL_FORMS.indexOf(PLURALS.select(count))];
  return filled(form || (count === 1 ? one : many), { count, ...fields });
}

const NUMBER_FORMATS = Array.from({ length: 10 }, (_, index) => new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: index + 1 }));
const significant = (value, digits) => NUMBER_FORMATS[digits - 1].format(value);
const fixed = (value, decimals) => value.toFixed(decimals).replace(".", DECIMAL_MARK);
const scientific = (value, digits) => Number(value.toPrecision(digits)).toExponential().replace("e+", "e").replace(".", DECIMAL_MARK);

/** The day of an ISO moment. */
function day(moment) {
  return t("{year}-{month}-{day}", { year: moment.slice(0, 4), month: moment.slice(5, 7), day: moment.slice(8, 10) });
}

const MONTH_FORMAT = t("{year}-{month}", { year: "%Y", month: "%m" });
