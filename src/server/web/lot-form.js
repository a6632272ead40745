// The form that issues a lot, built from the catalog, with a preview of its label and serials.
import { ask, askForFile, asProblem, Intent, path, Problem, query } from "./api.js";
import { codeOptions } from "./catalog.js";
import { afterPause, element, fill } from "./dom.js";
import {
  card, choice, dialog, field, form, labelPicture, notice, showResult, valuesIn,
} from "./parts.js";
import { remember, remembered } from "./saved.js";
import { serialFigure } from "./serial-figure.js";
import { atFactory, sentence } from "./words.js";

/** @import {Catalog, CatalogField, Item, Model, Session} from "./types.js" */

const PREVIEW_PAUSE = 200;

/** @param {CatalogField} definition */
const isRequired = (definition) =>
  !definition.optional && definition.default === null && !definition.default_from;

/**
 * @param {string} name
 * @param {Model} model
 * @param {string} [value]
 */
function fieldControl(name, model, value) {
  const definition = model.fields[name];
  const { label, codes, choices, width, default_from: source } = definition;
  const followed = source && `As ${model.fields[source]?.label.toLowerCase() ?? source}`;
  const otherwise = definition.default ?? followed ?? "";
  const control = codes
    ? choice(name, [["", otherwise || "Choose…"], ...codeOptions(codes)], value)
    : element("input", {
      name, value, maxlength: width, placeholder: otherwise, class: "code", autocomplete: "off",
    });
  control.required = isRequired(definition);
  return field(label, control, codes ? "" : choices);
}

/**
 * A field with one possible code is not asked for.
 * @param {Model} model
 * @param {Record<string, string>} values
 */
function fieldControls(model, values) {
  const asked = Object.entries(model.fields)
    .filter(([, { codes, optional }]) => optional || Object.keys(codes ?? {}).length !== 1)
    .sort(([, a], [, b]) => Number(isRequired(b)) - Number(isRequired(a)));
  const factories = Object.entries(model.factories).map(([id, { region }]) =>
    [id, region ? `${id} (${region})` : id]);
  return [
    ...asked.map(([name]) => fieldControl(name, model, values[name])),
    field("Factory", choice("factory", [["", "None"], ...factories], values.factory)),
  ];
}

/**
 * @param {Model} model
 * @param {Record<string, string>} values
 * @param {string} date
 * @param {Catalog} catalog
 */
async function serialForms(model, values, date, catalog) {
  const missing = Object.entries(model.fields)
    .filter(([name, definition]) => isRequired(definition) && !values[name]);
  if (missing.length > 0) {
    return notice("plain", `Still to fill in: ${missing.map(([, { label }]) => label).join(", ")}.`);
  }
  const schemes = [model.scheme, model.customer_scheme].flatMap((wanted) =>
    catalog.schemes.filter(({ name }) => name === wanted));
  const figures = await Promise.all(schemes.map(async (scheme, index) => {
    const own = Object.entries(scheme.fields).flatMap(([name, field]) => [name, field.default_from]);
    // Where the two serials have unlike fields of one name, the model names one with its scheme.
    const fields = Object.fromEntries(own.map((name) => {
      const fullName = `${scheme.name}.${name}`;
      return [name, values[fullName in model.fields ? fullName : name ?? ""]];
    }).filter(([, value]) => value));
    const body = { scheme: scheme.name, model: model.name, fields, date, sequence: 1 };
    const title = index === 0 ? "Internal serial" : "Customer serial";
    return serialFigure(title, await ask("v1/encodings", { body }), { date }, true);
  }));
  return [...figures, element("p", "faint small", "# stands for the next free numbers.")];
}

/**
 * @param {Model} model
 * @param {Record<string, string>} typed
 * @param {string} date
 * @param {Catalog} catalog
 */
async function preview(model, typed, date, catalog) {
  // A code that is still being typed is no mistake yet.
  const values = Object.fromEntries(Object.entries(typed)
    .filter(([name, code]) => code.length >= (model.fields[name]?.width ?? 0)));
  const fields = { factory: "", ...values };
  const url = path`v1/models/${model.name}/label` + query({ arguments: JSON.stringify({ fields }) });
  const picture = await labelPicture(await askForFile(url), `A sample nameplate of ${model.name}`);
  const forms = await serialForms(model, values, date, catalog).catch(asProblem);
  return [element("div", "label-place", picture),
    forms instanceof Problem ? notice("bad", sentence(forms.message)) : forms].flat();
}

/**
 * @param {Catalog} catalog
 * @param {Session} session
 * @param {(lot: Item) => void} issued
 */
export function lotForm(catalog, session, issued) {
  const last = remembered("lot", { model: "", fields: {} });
  const today = atFactory(new Date(), session.timezone).slice(0, "YYYY-MM-DD".length);
  const models = choice("model", catalog.models.map(({ name }) => [name, name]), last.model);
  const date = element("input", { type: "date", name: "date", value: today, required: true });
  const basics = element("div", "fields",
    field("Model", models),
    field("Modules", element("input", { type: "number", name: "count", min: 1, required: true })),
    field("Made on", date),
    field("Lot name", element("input", { name: "name", placeholder: "Automatic", autocomplete: "off" }),
      "Such as a work order"));
  const numbering = element("div", "fields",
    field("After serial", element("input", { name: "after", class: "code", autocomplete: "off" }),
      "The highest serial on any label. If it has two, put a comma between them."),
    field("Start at", element("input", { type: "number", name: "start", min: 1 }),
      "A decimal number. Use it only if no label is past the record."));
  const fields = element("div", "fields");
  const shown = element("div", "stack preview");
  const model = () => catalog.models[models.selectedIndex];
  const update = () => showResult(shown, () => preview(model(), valuesIn(fields), date.value, catalog));

  const intent = new Intent();
  const parts = [basics, element("h3", {}, "What the serials say"), fields,
    element("h3", {}, "Only after a restore"), numbering];
  const entry = form("Issue lot", parts, async () => {
    const given = valuesIn(basics);
    const { after, start } = valuesIn(numbering);
    const body = {
      ...given, count: Number(given.count), fields: valuesIn(fields),
      after, start: start ? Number(start) : undefined,
    };
    const lot = await intent.carryOut(ask, "v1/lots", body);
    remember("lot", { model: given.model, fields: body.fields });
    if (lot.warnings) {
      dialog("Check before you print", "OK", [notice("bad", sentence(lot.warnings[0]))], async () => {})
        .addEventListener("close", () => issued(lot));
    } else {
      issued(lot);
    }
  }, element("span", "faint small", "A serial that is issued can never be taken back."));
  models.addEventListener("change", () => fill(fields, fieldControls(model(), valuesIn(fields))));
  // Scanning a work order into a field ends in Enter, which must not issue the lot.
  entry.addEventListener("keydown", (event) =>
    event.key === "Enter" && !(event.target instanceof HTMLButtonElement) && event.preventDefault());
  const updateSoon = afterPause(PREVIEW_PAUSE, update);
  entry.addEventListener("input", updateSoon);
  entry.addEventListener("change", updateSoon);
  fill(fields, fieldControls(model(), last.fields));
  update();
  return element("div", "columns", card("New lot", entry), card("Preview", shown));
}
