// Apart from the tools, so that the command's definition loads no parser.

export const TOOL_NAMES = [
  'spring',
  'spring-cloud',
  'dotnet',
  'helm',
  'dotenv',
  'node-config',
] as const;

export type ToolName = (typeof TOOL_NAMES)[number];
