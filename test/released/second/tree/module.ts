import { n } from "@/n";
export default ({ profiles }: { profiles: string[] }) => ({ n, profiles });
