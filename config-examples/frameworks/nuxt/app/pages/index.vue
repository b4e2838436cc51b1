<script setup lang="ts">
// Importing it makes an edit of an exposed value reload the page in dev.
import "virtual:inlay-config";

const { data } = await useFetch("/api/page");
</script>

<template>
  <h1>{{ data?.title }}</h1>
  <p id="host">{{ data?.host }}</p>
</template>
