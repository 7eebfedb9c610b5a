// The enumerated words of the tables, as a reader meets them. Any other word is the user's, and stays as written.

function naming(names) {
  return (word) => (Object.hasOwn(names, word) ? names[word] : word);
}

const lawName = naming({
  weibull: t("Weibull"),
  gamma: t("gamma"),
  truncated_normal: t("truncated normal"),
  lognormal: t("lognormal"),
  exponential: t("exponential"),
  dn: "DN",
  dm: "DM",
  late_weibull: t("Weibull of late ages"),
  competing: t("two competing Weibulls"),
  competing_3: t("three competing Weibulls"),
  mixture: t("mixture of two Weibulls"),
  assumed_shape: t("assumed shape"),
  observed: t("observed"),
});

function lawInUse(part) {
  const law = lawName(part.law);
  const named = {
    pinned: t("{law} (pinned)", { law }),
    given: t("{law} (given)", { law }),
    wear: part.wear_shape == null ? t("{law} (wear)", { law }) : law,
    factors: t("{law} (factors)", { law }),
    repairs: t("{law} (repairs)", { law }),
  }[part.law_source] ?? law;
  return part.wear_shape == null ? named : t("{law} and wear", { law: named });
}

const PARAMETERS = {
  shape: t("shape"),
  scale: t("scale"),
  mu: t("mu"),
  sigma: t("sigma"),
  nu: t("nu"),
  wear_shape: t("shape of wear"),
  wear_scale: t("scale of wear"),
  early_share: t("early share"),
  early_shape: t("early shape"),
  early_scale: t("early scale"),
  middle_shape: t("middle shape"),
  middle_scale: t("middle scale"),
  late_shape: t("late shape"),
  late_scale: t("late scale"),
};

// As the findings write them.
const plainUnitName = naming(DATA.terms.unit), levelName = naming(DATA.terms["level of a factor"]);

function unitName(word) {
  const counted = word.replace(/^calendar /, ""), unit = plainUnitName(counted);
  return unit === counted ? word : counted === word ? unit : t("calendar {unit}", { unit });
}

const withUnitName = (row) => ({ ...row, unit: unitName(row.unit) });
const fitStatus = naming({ given: t("given in the settings"), too_few_failures: t("too few failures"), no_maximum: t("no maximum") });
const modeName = naming({ "(other)": t("(other)") });
const modelName = naming({ storage: t("storage"), readiness: t("readiness") });
const checkName = (renews) => (renews ? t("an overhaul (renewing)") : t("a look (ageing)"));
const inputName = naming({ detection: t("detection"), repair_time: t("repair time"), ...PARAMETERS });
const repairName = naming({ full: t("full (as new)"), minimal: t("minimal (as old)"), kijima_1: t("Kijima I"), kijima_2: t("Kijima II") });

const methodName = naming({
  likelihood: t("most cautious law that fits"),
  leaders: t("units followed past the resource"),
  assumed_shape: t("Weibull of the assumed shape"),
});

const limitName = naming({
  lower_bound: t("the lower bound"),
  min_leaders: t("the age of the leading units"),
  max_extension: t("the cap on one extension"),
  extension_step: t("the size of one step"),
  pinned_law: t("the law in the settings"),
  total_resource: t("the total resource"),
  calendar_limit_days: t("the calendar limit"),
  calendar_resource_days: t("the resource in days"),
  hour_limit: t("the limit in hours"),
  cycle_limit: t("the limit in cycles"),
  biased_fit: t("rejected rows that bias the fit"),
  no_survivors: t("the lack of any survivor"),
  looks_like_history: t("ages that may be since new"),
  column_may_matter: t("an unused column that may matter"),
  unit_mismatch: t("units of time that disagree"),
  failures_withdrawn: t("failures that have gone from the records"),
  wear_unchecked: t("wear that has not been held against its limit"),
  unclear_age: t("an age in doubt"),
  install_missing: t("an age in doubt"),
  tied_failures: t("a failure that may be listed twice"),
  outlying_age: t("an age in doubt"),
});

const strategyName = naming({
  run_to_failure: t("run to failure"),
  scheduled: t("scheduled"),
  condition_fixed: t("condition fixed"),
  condition_adaptive: t("condition adaptive"),
});

const kindName = naming({
  lifetimes: t("lifetimes"),
  tests: t("tests"),
  events: t("events"),
  installations: t("installations"),
  usage: t("usage"),
  usage_plan: t("plan of usage"),
  downtime: t("downtime"),
  wear: t("wear"),
  parts: t("parts"),
  assets: t("assets"),
});

const fileStatus = naming({
  loaded: t("loaded"),
  copy: t("copy"),
  gone: t("gone"),
  set_aside: t("set aside"),
  forgotten: t("forgotten"),
  renamed: t("renamed"),
  ignored: t("ignored"),
});
