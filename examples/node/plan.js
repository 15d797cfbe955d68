// Uploads a town with one-way streets and a turn ban, plans closures, and checks other closures.
//
//     node plan.js HOST:PORT

import { connect, upload } from "./service.js";

const client = connect("plan.js");

//  0 === 1 === 2     Double lines are two-way streets, and arrows one-way.
//  ‖     ‖     ‖     The checkpoint is on the street between 1 and 4.
//  3 <-- 4 === 5
const streets = [
  { from: 0, to: 1, length: 40 },
  { from: 1, to: 2, length: 20 },
  { from: 4, to: 3, length: 30, oneWay: true },
  { from: 4, to: 5, length: 50 },
  { from: 0, to: 3, length: 10 },
  { from: 1, to: 4, length: 60 },
  { from: 2, to: 5, length: 70 },
];

// A two-way street is two arcs with one street number.
const arcs = streets.flatMap(({ from, to, length, oneWay }, street) => [
  { tail: from, head: to, length, street },
  ...(oneWay ? [] : [{ tail: to, head: from, length, street }]),
]);
const arc = (tail, head) => arcs.findIndex((each) => each.tail === tail && each.head === head);

// Joins the parts of a reply. A small plan comes whole, after any progress.
async function read(stream) {
  const plan = { edges: [], violations: [], there: [], back: [], leak: [] };
  for await (const { plan: part } of stream) {
    plan.outcome = part?.outcome ?? plan.outcome;
    plan.edges = plan.edges.concat(part?.edges ?? []);
    plan.violations = plan.violations.concat(part?.violations ?? []);
    plan.there = plan.there.concat(part?.impact?.thereAfter?.vertices ?? []);
    plan.back = plan.back.concat(part?.impact?.backAfter?.vertices ?? []);
    plan.leak = plan.leak.concat(part?.leak?.vertices ?? []);
  }
  return plan;
}

try {
  const bans = [[arc(2, 1), arc(1, 4)]];
  const columns = {
    tails: arcs.map((each) => each.tail),
    heads: arcs.map((each) => each.head),
    weights: arcs.map((each) => each.length),
    streets: arcs.map((each) => each.street),
    // A barrier costs 1, but 3 on the first two streets.
    closureCosts: arcs.map((each) => (each.street < 2 ? 3 : 1)),
    turnBanSizes: bans.map((ban) => ban.length),
    turnBanEdges: bans.flat(),
  };
  const { id } = await upload(client, columns, { directed: true });
  const trip = { graph: { id }, ends: { sources: [0], targets: [5] }, checkpoints: [arc(1, 4)] };

  const { outcome, edges, there, back } = await read(client.plan(trip));
  const closed = edges.map((edge) => arcs[edge].street);
  console.log(`${outcome.status}: close streets ${closed.join(", ")} at a cost of ${outcome.cost}`);
  console.log(`there: ${there.join(" -> ")}; back: ${back.join(" -> ")}`);

  const { violations, leak } = await read(client.checkPlan({ ...trip, closedEdges: [arc(2, 5)] }));
  console.log(`closing street 6 alone breaks ${violations[0].rule}: ${leak.join(" -> ")}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  client.close();
}
