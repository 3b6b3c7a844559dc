import grpc from '@grpc/grpc-js';
import protobuf from 'protobufjs';
import type { SparkAddress } from './address.ts';
import schema from './connect.proto?raw';
import type { Message } from './plans.ts';
import type { Method, Responses } from './protocol.ts';

/** What gRPC needs to call a method. */
export interface Codec<Response> {
  path: string;
  encode(request: Message): Buffer;
  decode(bytes: Buffer): Response;
}

const serviceName = 'spark.connect.SparkConnectService';
const service = protobuf.parse(schema).root.lookupService(serviceName);

function codecOf<Name extends Method>(method: Name): Codec<Responses[Name]> {
  const { requestType, responseType } = service.methods[method]!;
  const [request, response] = [service.lookupType(requestType), service.lookupType(responseType)];
  return {
    path: `/${serviceName}/${method}`,
    encode: (message) => Buffer.from(request.encode(request.fromObject(message)).finish()),
    decode: (bytes) => response.toObject(response.decode(bytes), { longs: Number }) as Responses[Name],
  };
}

/** gRPC calls to one Spark Connect server. Their errors are gRPC's own: see failures.ts. */
export interface Channel {
  call<Name extends Method>(method: Name, request: Message, timeoutMs: number): Promise<Responses[Name]>;
  stream<Name extends Method>(method: Name, request: Message): AsyncIterable<Responses[Name]>;
  /** Also cancels the calls that are open. */
  close(): void;
}

export function openChannel({ endpoint, tls, isLoopback, headers }: SparkAddress): Channel {
  const client = new grpc.Client(endpoint, tls ? grpc.credentials.createSsl() : grpc.credentials.createInsecure(), {
    'grpc.max_receive_message_length': -1,
    'grpc.enable_http_proxy': isLoopback ? 0 : 1,
    'grpc.service_config_disable_resolution': 1,
    'grpc.initial_reconnect_backoff_ms': 250,
    'grpc.max_reconnect_backoff_ms': 1000,
  });
  const metadata = new grpc.Metadata();
  for (const [name, value] of Object.entries(headers)) metadata.set(name, value);
  const open = new Set<{ cancel(): void }>();

  return {
    call: (method, request, timeoutMs) =>
      new Promise((resolve, reject) => {
        const { path, encode, decode } = codecOf(method);
        const options = { deadline: Date.now() + timeoutMs };
        const call = client.makeUnaryRequest(path, encode, decode, request, metadata, options, (error, reply) => {
          open.delete(call);
          if (error) reject(error);
          else resolve(reply!);
        });
        open.add(call);
      }),

    async *stream(method, request) {
      const { path, encode, decode } = codecOf(method);
      const call = client.makeServerStreamRequest(path, encode, decode, request, metadata);
      // Cancelling raises an error on the call, when its reader may be gone.
      call.on('error', () => {});
      open.add(call);
      try {
        yield* call;
      } finally {
        open.delete(call);
        call.cancel();
      }
    },

    close() {
      for (const call of open) call.cancel();
      client.close();
    },
  };
}
