// What both examples need: a client made from the .proto files, and an upload.

import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

// Connects to the address on the command line.
export function connect(script) {
  const address = process.argv[2];
  if (!address) {
    console.error(`usage: node ${script} HOST:PORT`);
    process.exit(2);
  }
  const definition = protoLoader.loadSync("oddpath/v1/service.proto", {
    includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))],
    enums: String,
  });
  const { SolverService } = grpc.loadPackageDefinition(definition).oddpath.v1;
  return new SolverService(address, grpc.credentials.createInsecure());
}

// Sends each column in pieces, so that no message comes near 4 MiB. The server joins them.
export function upload(client, columns, settings = {}) {
  const piece = 250_000;
  return new Promise((resolve, reject) => {
    const call = client.uploadGraph((error, reply) => (error ? reject(error) : resolve(reply.info)));
    call.write({ graph: settings });
    for (const [name, values] of Object.entries(columns)) {
      for (let start = 0; start < values.length; start += piece) {
        call.write({ graph: { [name]: values.slice(start, start + piece) } });
      }
    }
    call.end();
  });
}
