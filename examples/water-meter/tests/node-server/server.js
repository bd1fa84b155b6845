// Runs lwm2m-node-lib's server on loopback. It prints what happens, a line each, and takes orders
// on its input: `read /3/0/0` or `write /3/0/15 value`.

import console from "node:console";
import dgram from "node:dgram";
import { createRequire } from "node:module";
import process from "node:process";
import readline from "node:readline";
import { promisify } from "node:util";

/** @typedef {() => void} Done */

// The library has no type declarations.
const { server } = createRequire(import.meta.url)("lwm2m-node-lib");

// The library binds every interface, and has no setting for that.
const bind = dgram.Socket.prototype.bind;
/** @type {(this: dgram.Socket, ...args: unknown[]) => dgram.Socket} */
dgram.Socket.prototype.bind = function (...args) {
  const callback = args.find((argument) => typeof argument === "function");
  return Reflect.apply(bind, this, [{ address: "127.0.0.1", port: 0 }, callback]);
};

const config = {
  port: 0,
  serverProtocol: "udp4",
  ipProtocol: "udp4",
  defaultType: "Device",
  logLevel: "FATAL",
  lifetimeCheckInterval: 1000,
  formats: [{ name: "text/plain", value: 0 }],
  writeFormat: "text/plain",
  defaultAcceptFormat: "text/plain",
};
const running = await promisify(server.start)(config);
const { address, port } = running.server._sock.address();
// The library sends its requests by way of its own port.
config.port = port;

let endpoint = "";

/** @type {(name: string, lifetime: string, version: string, binding: string, links: string, done: Done) => void} */
function registered(name, lifetime, version, binding, links, done) {
  endpoint = name;
  done();
  console.log(`registered ${name} ${lifetime} ${version} ${binding} ${links}`);
}

/** @type {(device: { lifetime: string }, links: string, done: Done) => void} */
function updated(device, _links, done) {
  done();
  console.log(`updated ${device.lifetime}`);
}

/** @type {(device: { name: string }, done: Done) => void} */
function deregistered(device, done) {
  done();
  console.log(`de-registered ${device.name}`);
}

server.setHandler(running, "registration", registered);
server.setHandler(running, "updateRegistration", updated);
server.setHandler(running, "unregistration", deregistered);
console.log(`listening on ${address}:${port}`);

for await (const order of readline.createInterface({ input: process.stdin })) {
  const [operation, path, ...value] = order.split(" ");
  try {
    const device = await promisify(server.getDevice)(endpoint);
    const ids = path.split("/").slice(1);
    const payload = await promisify(server[operation])(device.id, ...ids, ...value);
    console.log(`answer ${payload || "done"}`);
  } catch (error) {
    console.log(`answer ${/** @type {Error} */ (error).message}`);
  }
}
process.exit();
