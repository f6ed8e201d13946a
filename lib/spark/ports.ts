import type { Dictionary } from '../model/data';
import { numberOf } from './settings';

const DRIVER_PORT = 7078;
export const BLOCK_MANAGER_PORT = 7079;
export const UI_PORT = 4040;
export const HISTORY_PORT = 18_080;
export const CONNECT_PORT = 15_002;
export const SHUFFLE_SERVICE_PORT = 7337;

export interface DriverPorts {
  readonly rpc: number;
  readonly blockManager: number;
  readonly ui: number;
}

export function driverPorts(conf: Dictionary<string>): DriverPorts {
  return {
    rpc: numberOf(conf['spark.driver.port']) ?? DRIVER_PORT,
    blockManager: numberOf(conf['spark.driver.blockManager.port'] ?? conf['spark.blockManager.port']) ?? BLOCK_MANAGER_PORT,
    ui: numberOf(conf['spark.ui.port']) ?? UI_PORT,
  };
}

export function connectPort(conf: Dictionary<string>): number {
  return numberOf(conf['spark.connect.grpc.binding.port']) ?? CONNECT_PORT;
}

export function historyPort(conf: Dictionary<string>): number {
  return numberOf(conf['spark.history.ui.port']) ?? HISTORY_PORT;
}
