// Uploads a graph, finds a diversion and handles an error.
//
//     node divert.js HOST:PORT

import grpc from "@grpc/grpc-js";
import { connect, upload } from "./service.js";

const client = connect("divert.js");

// A reply is a stream: perhaps some progress, then the answer, in several parts if it is large.
async function divert(request) {
  let outcome;
  let closed = [];
  let route = [];
  for await (const { progress, diversion } of client.divert(request)) {
    if (progress) console.error(`${progress.stage}...`);
    outcome = diversion?.outcome ?? outcome;
    closed = closed.concat(diversion?.edges ?? []);
    route = route.concat(diversion?.route?.vertices ?? []);
  }
  return { ...outcome, closed, route };
}

try {
  //  0 --- 1 --- 2     Edges 0 and 1 run along the top, 2 and 3 along the bottom,
  //  |     |     |     and 4, 5 and 6 downwards.
  //  3 --- 4 --- 5
  const { id, numVertices, numEdges } = await upload(client, {
    tails: [0, 1, 3, 4, 0, 1, 2],
    heads: [1, 2, 4, 5, 3, 4, 5],
    weights: [4, 2, 3, 5, 1, 6, 7],
  });
  console.log(`uploaded ${numVertices} vertices and ${numEdges} edges as ${id}`);

  const { status, cost, closed, route } = await divert({ graph: { id }, source: 0, target: 5, via: 5 });
  console.log(`${status}: close edges ${closed.join(", ")} at a cost of ${cost}`);
  console.log(`the route left open: ${route.join(" -> ")}`);

  try {
    await divert({ graph: { id }, source: 0, target: 5, via: 99 });
  } catch (error) {
    if (error.code !== grpc.status.INVALID_ARGUMENT) throw error;
    console.log(`refused: ${error.details}`);
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  client.close();
}
