import protobuf from 'protobufjs';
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

export function codecOf<Name extends Method>(method: Name): Codec<Responses[Name]> {
  const { requestType, responseType } = service.methods[method]!;
  const [request, response] = [service.lookupType(requestType), service.lookupType(responseType)];
  return {
    path: `/${serviceName}/${method}`,
    encode: (message) => Buffer.from(request.encode(request.fromObject(message)).finish()),
    decode: (bytes) => response.toObject(response.decode(bytes), { longs: Number }) as Responses[Name],
  };
}
