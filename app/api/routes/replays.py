from fastapi import APIRouter

router = APIRouter(tags=["Policy replay"])
