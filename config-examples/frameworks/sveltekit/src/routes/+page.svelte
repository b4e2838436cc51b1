<script lang="ts">
import type { PageProps } from "./$types";

const { data }: PageProps = $props();
</script>

<h1>{data.title}</h1>
<p id="host">{data.host}</p>
